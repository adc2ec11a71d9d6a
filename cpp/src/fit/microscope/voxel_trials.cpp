#include "fit/microscope/voxel_trials.hpp"
#include "runtime/require.hpp"

namespace monoscat {
namespace {

/// The most steps with the plain prior, with another material, and with the chosen edges.
constexpr int first_steps = 30, material_steps = 10, last_steps = 20;
/// A fit rests once a step changes its image by less than this share.
constexpr double resting_change = 0.005;
/// With the plain prior it stops sooner, once two steps change its misfit by less than this share.
constexpr double stalling_gain = 0.05;
/// An image has sharp edges from this steepness on.
constexpr double least_steepness = 0.4;
/// Another model must leave at most this share of the misfit.
constexpr double clear_gain = 0.85;
/// A misfit within this factor of the white noise is that noise.
constexpr double noise_margin = 1.15;
/// Absorption and the other sign are tried from these promises on. The second finds only a small
/// part of what a body within another would gain.
constexpr double least_absorption_promise = 0.2, least_sign_promise = 0.03;
/// A sketch shows a sign, or an absorption, if that has this share of its norm.
constexpr double telling_share = 0.25;
/// Pixels are joined below this share of the largest cells that serve, in 2D and in 3D.
constexpr std::array<double, 2> finest_pitch{0.15, 0.4};
/// They are cut past this many times the default cells.
constexpr double coarsest_pitch = 1.5;
/// The phase of a slice has no meaning past these.
constexpr Limits one_way_limits{-0.5, 3};

/// A whole fraction or multiple of the pixels, near the cells that the views need.
double pitch_of(const SinogramTask& task, const Bounds& bounds) {
  const Microscope& microscope = task.data.microscope;
  const double usual = default_grid(bounds, microscope).spacing(0),
               largest = largest_pitch(microscope);
  if (!task.grid) return usual;
  double pitch = infinity;
  for (int axis = 0; axis < task.grid->dimension(); ++axis)
    pitch = std::min(pitch, task.grid->spacing(axis));
  const double allowed = std::min(largest, coarsest_pitch * usual);
  if (pitch > allowed) return pitch / std::ceil(pitch / allowed - 1e-3);
  return pitch * std::ceil(finest_pitch.at(microscope.dimension - 2) * largest / pitch);
}

/// With the sign of the level, unless both are allowed. A q_max of the other sign sets no limit.
Limits limits_for(const Settings& settings, double level, bool both_signs) {
  Limits limits = one_way_limits;
  if (const std::optional<double> farthest = settings.fit.q_max) {
    if (*farthest > 0 || settings.fit.both_signs)
      limits.upper = std::min(limits.upper, std::abs(*farthest));
    if (*farthest < 0 || settings.fit.both_signs)
      limits.lower = std::max(limits.lower, -std::abs(*farthest));
  }
  if (!both_signs) (level < 0 ? limits.upper : limits.lower) = 0;
  return limits;
}

std::string material_of(const VoxelFit& fit) {
  const std::array names{"total variation", "piecewise constant", "graded"};
  return message(names.at(static_cast<std::size_t>(fit.edges())),
                 fit.has_both_signs() ? ", both signs" : "",
                 fit.image().cols() > 1 ? ", absorbing" : "");
}

} // namespace

ViewReading ReadFit::reading() const {
  ViewReading now = start;
  now.moved += fit.moved();
  return now;
}

bool ReadFit::reaches_noise() const {
  const ViewMisfit& sums = fit.sums();
  return sums.common_noise() == 0 && sums.squares <= square(noise_margin) * sums.white;
}

bool ReadFit::clearly_beats(const ReadFit& other) const {
  return misfit_ratio(fit.sums(), other.fit.sums()) < clear_gain;
}

void VoxelTrials::run(ReadFit& trial, int most_steps, const char* stage) {
  const auto began = Clock::now();
  for (int step = 0; step < most_steps && !task_.out_of_time(); ++step) {
    report_progress(stage, static_cast<double>(step) / most_steps);
    const double change = trial.fit.step();
    MisfitScope::report(trial.misfit());
    const std::vector<ViewMisfit>& history = trial.fit.history();
    const bool stalls =
        step >= 2 &&
        std::abs(misfit_ratio(history.back(), history[history.size() - 3]) - 1) < stalling_gain;
    if (change < resting_change || (stalls && trial.fit.edges() == Edges::plain)) break;
  }
  trial.fit.measure();
  const ViewReading& reading = trial.start;
  trial.row = rows_.size();
  rows_.push_back(
      {material_of(trial.fit),
       message(task_.settings.fit.start ? "given image" : "unwrapped phase",
               reading.conjugate ? ", conjugated" : "", reading.reversed ? ", reversed" : "",
               reading.k_factor != 1 ? ", another host" : ""),
       trial.misfit(), 100 * trial.misfit(),
       std::chrono::duration<double>(Clock::now() - began).count(), "fitted"});
}

void VoxelTrials::try_material(ReadFit& leader, const std::function<void(VoxelFit&)>& change) {
  ReadFit trial = leader;
  change(trial.fit);
  run(trial, material_steps, "materials");
  if (trial.clearly_beats(leader)) leader = std::move(trial);
}

ReadFit VoxelTrials::begin(const Sketch& sketch) {
  const Settings& settings = task_.settings;
  const Extent extent = sketch.extent();
  const VoxelBox box(extent.bounds, pitch_of(task_, extent.bounds),
                     task_.grid ? task_.grid->region() : extent.bounds,
                     task_.data.microscope.turns ? extent.radius : infinity);
  if (rows_.empty()) views_ = needed_for(task_.data, box, sketch.reading.moved);
  const double level = sketch.level();
  const auto is_telling = [&](const auto& part) {
    return part.norm() > telling_share * sketch.image.norm();
  };
  const bool both_signs = settings.fit.both_signs || (is_telling(sketch.image.real().cwiseMax(0)) &&
                                                      is_telling(sketch.image.real().cwiseMin(0)));
  const Limits limits = limits_for(settings, level, both_signs);
  Voxels start = box.voxels_of(sketch.grid, sketch.image);
  start.col(0) =
      start.col(0).max(static_cast<float>(limits.lower)).min(static_cast<float>(limits.upper));
  const bool absorbs = settings.fit.absorbing.value_or(is_telling(sketch.image.imag()));
  start.conservativeResizeLike(Voxels::Zero(start.rows(), absorbs ? 2 : 1));
  ReadFit leader{
      sketch.reading,
      {read_as(views_, sketch.reading), box, start, std::abs(level), limits, task_.fitted_parts()}};
  run(leader, first_steps, "one-way fit");
  if (leader.reaches_noise() || task_.out_of_time()) return leader;

  // A richer material would also take up the error of the model.
  if (const ViewMisfit& sums = leader.fit.sums();
      sums.relative(sums.telling_squares()) < model_error_margin * leader.fit.model_error())
    return leader;
  const VoxelFit::Promise promise = leader.fit.promise();
  if (!settings.fit.absorbing && leader.fit.image().cols() == 1 && !task_.data.phase_only &&
      promise.of_absorption > least_absorption_promise)
    try_material(leader, [](VoxelFit& fit) { fit.allow_absorption(); });
  if (!both_signs && promise.of_other_sign > least_sign_promise)
    try_material(leader, [&](VoxelFit& fit) { fit.set_limits(limits_for(settings, level, true)); });
  return leader;
}

void VoxelTrials::finish(ReadFit& leader) {
  if (task_.out_of_time()) return;
  leader.fit.set_edges(leader.fit.steepness() > least_steepness ? Edges::sharp : Edges::graded);
  run(leader, last_steps, "edges");
}

std::vector<Candidate> VoxelTrials::candidates(const ReadFit& leader) const {
  std::vector<Candidate> rows = rows_;
  std::swap(rows.front(), rows[leader.row]);
  rows.front().status = "chosen";
  std::stable_sort(rows.begin() + 1, rows.end(),
                   [](const Candidate& a, const Candidate& b) { return a.score < b.score; });
  return rows;
}

} // namespace monoscat
