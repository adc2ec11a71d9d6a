#include "fit/tables/wide_trials.hpp"

#include "examine/noise.hpp"
#include "fit/antenna_fit.hpp"
#include "fit/optimiser/stages.hpp"
#include "fit/tables/contrast_level.hpp"
#include "fit/tables/object_table.hpp"
#include "fit/wide/travel_times.hpp"
#include "geometry/image_tools.hpp"
#include "result/physical_values.hpp"
#include "runtime/message.hpp"
#include "samples/missing.hpp"
#include "samples/samples.hpp"
#include "verdict/data_verdict.hpp"
#include "verdict/posterior_verdict.hpp"

#include <utility>

namespace monoscat {
namespace {

/// A round ends when a step promises less than this share of the cost: one that only leads to the
/// next, and the last.
constexpr double rough_gain = 0.2, fine_gain = 0.07;
/// A fit is lost, and goes no further, if a round leaves this cost beyond that of the noise.
constexpr double lost_cost = 0.05;
/// Its travel times may then lack so many cycles. Each is tried in turn.
constexpr std::array lost_cycles{0, 1, -1, 2, -2};
/// The antennas and the image take turns so many times at most, while a turn gains the second
/// share.
constexpr int most_turns = 4;
constexpr double worthwhile_turn = 0.3;
/// A layer is kept if the cost would rise by this share without it.
constexpr double least_worth = 0.1;
/// k R for a square of 45 wavelengths. The search for a strong object stops at this width.
constexpr double widest_general_search = 200;
/// Of an image's peak. Fainter cells do not count for its size.
constexpr double faintest_part = 0.05;
/// Of the 2 k R sources and receivers that would show all of an object. With fewer, the error of
/// generated objects passes a quarter.
constexpr double least_sampling = 1.0 / 6;
/// Samples that are less reciprocal than this may have a fault, and are examined.
constexpr double most_plain_noise = 0.1;

/// Where they have no other estimate, and have reciprocal pairs.
std::vector<Measurement> with_reciprocal_noise(std::vector<Measurement> measurements) {
  for (Measurement& data : measurements)
    if (data.noise.per_sample == 0) data.noise.per_sample = reciprocal_noise(data).value_or(0);
  return measurements;
}

/// Many images fit so few samples, so the misfit cannot show a wrong one.
std::optional<Doubt> judge_sampling(const std::vector<Measurement>& measurements,
                                    const Grid& object) {
  Index count = 0;
  for (const Measurement& data : measurements) count += measured_count(data);
  const Index needed =
      ceil_index(square(least_sampling * 2 * measurements.front().k.real() * object.radius()));
  if (count >= needed) return std::nullopt;
  return Doubt{doubt_codes::scatterer_undersampled,
               message("too few samples for an object this wide: ", count, " where at least ",
                       needed,
                       " are needed, so the image may be blurred or streaked. Measure more, or use "
                       "a lower frequency")};
}

bool can_search_generally(const ObjectTask& task) {
  try {
    require_fit_fits({task.measurements.begin(), task.measurements.end()}, task.grid,
                     task.settings.q_min);
  } catch (const InputError&) {
    return false;
  }
  return task.grid.radius() * task.measurements.back().k.real() <= widest_general_search;
}

} // namespace

bool suits_wide_search(const std::vector<Measurement>& measurements, const Grid& region,
                       const RefineSettings& settings) {
  return is_wide(measurements.back(), enclosure_of(region)) &&
         std::all_of(measurements.begin(), measurements.end(),
                     [](const Measurement& data) {
                       return data.polarization == Polarization::tm &&
                              (data.certain.factor || needs_calibration(data));
                     }) &&
         std::abs(settings.q_min) < highest_weak_contrast && !settings.start_conducting.any();
}

WideSearch::WideSearch(ObjectTask task, RigCalibration* calibration)
    : task_(std::move(task)),
      calibration_(calibration != nullptr && calibration->has_only_total_fields() ? calibration
                                                                                  : nullptr) {
  for (Measurement& data : task_.measurements) data = without_zeros(std::move(data));
  attempt_first(false);
}

void WideSearch::attempt_first(bool objection) {
  if (task_.settings.start) {
    attempt({"given", objection},
            [&] { return StartImage(task_.grid, given_start(task_.settings, task_.grid)); });
    return;
  }
  std::optional<TravelTimes> times;
  for (const int cycles : lost_cycles) {
    const auto start = [&] {
      if (!times) times.emplace(measurements().front(), task_.grid);
      return StartImage(times->grid(), {times->contrast(cycles)});
    };
    const std::string name =
        cycles == 0 ? "travel times" : message("travel times, ", std::showpos, cycles, " cycles");
    if (attempt({name, objection}, start) || out_of_time_ || (times && !times->has_shadow()))
      return;
  }
}

bool WideSearch::settles_by_reciprocity() {
  const std::vector<Measurement> unexamined =
      std::exchange(task_.measurements, with_reciprocal_noise(measurements()));
  if (fits_.empty() || relative_noise(measurements()) >= most_plain_noise || !settled()) {
    task_.measurements = unexamined;
    return false;
  }
  // Without reciprocal pairs, the noise is at most what the fit has left.
  const Ranking ranked = ranking();
  if (const Outcome* leader = ranked.report.leader(); leader != nullptr && leader->explains)
    for (Measurement& data : task_.measurements)
      if (data.noise.per_sample == 0)
        data.noise.per_sample = leader->coarse().misfit() * typical_sample(data);
  return true;
}

void WideSearch::go_on(std::vector<Measurement> examined) {
  // Fits that seemed lost may only have met much noise.
  const double unforeseen = square(relative_noise(examined)) -
                            square(relative_noise(with_reciprocal_noise(measurements())));
  bool same = unforeseen < lost_cost / 2 || (!fits_.empty() && !fits_.back().lost);
  for (Index set = 0; set < length(examined); ++set)
    same = same && or_zero(examined[set].values) == or_zero(measurements()[set].values);
  task_.measurements = std::move(examined);
  if (out_of_time_) return;
  if (!same) {
    std::vector<Attempt> earlier = std::exchange(fits_, {});
    attempt_first(false);
    if (fits_.empty()) fits_ = std::move(earlier);
  }
  const RefineSettings& settings = task_.settings;
  if (!settled() && !is_near() && !settings.start)
    attempt({"zero", false},
            [&] { return StartImage(task_.grid, {ComplexVector::Zero(task_.grid.size())}); });
  if (!settled() && !settings.both_signs && settings.q_min != 0) attempt_first(true);
}

Hypothesis WideSearch::hypothesis_of(const Attempt& attempt) const {
  RefineSettings settings = task_.settings;
  settings.both_signs = settings.both_signs || (settings.q_min == 0 && !settings.q_max);
  const Survey survey = object_survey(datasets_of(measurements()), task_.grid, settings);
  Hypothesis hypothesis = survey.made_of(attempt.layers);
  if (attempt.objection) hypothesis = survey.with_both_signs(hypothesis);
  hypothesis.material += attempt.sharp ? ", piecewise constant" : ", graded";
  return hypothesis;
}

bool WideSearch::attempt(Attempt attempt, const std::function<StartImage()>& start) {
  const Clock::time_point begun = Clock::now();
  attempt.layers = {Ingredient::dielectric};
  if (task_.settings.absorbing != false) attempt.layers.push_back(Ingredient::absorption);
  std::optional<WideFit> fit;
  try {
    const DeadlineScope scope(task_.deadline);
    const auto [grid, filling] = start();
    attempt.lost =
        !run(fit.emplace(hypothesis_of(attempt).problem, measurements(), grid, filling), attempt);
  } catch (const OutOfTime&) {
    out_of_time_ = true;
  } catch (const SolverError&) { // NOLINT(bugprone-empty-catch): any earlier round stands.
  }
  if (!fit || !fit->has_begun()) return false;
  try {
    const Fit found = fit->result();
    attempt.finished = {found, image_of(fit->problem(), found, fit->on_pixels(found)),
                        found.squared_misfit};
    attempt.posterior = fit->posterior(found);
  } catch (const SolverError&) {
    return false;
  }
  attempt.sharp = fit->is_sharp();
  attempt.defocus = fit->defocus();
  attempt.seconds = std::chrono::duration<double>(Clock::now() - begun).count();
  return !fits_.emplace_back(std::move(attempt)).lost;
}

void WideSearch::fit_antennas(WideFit& fit, Index sets) {
  for (int turn = 0; calibration_ != nullptr && turn < most_turns && (turn == 0 || !fit.is_exact());
       ++turn) {
    const double before = fit.cost();
    calibration_->fit_through(fit.samples());
    task_.measurements = recalibrated(measurements(), *calibration_);
    fit.replace(measurements());
    fit.descend(sets, rough_gain);
    if (fit.cost() > (1 - worthwhile_turn) * before) return;
  }
}

bool WideSearch::run(WideFit& fit, Attempt& attempt) {
  std::vector<Ingredient>& layers = attempt.layers;
  const auto allow_density = [&] {
    if (measurements().front().wave_kind != WaveKind::sound || layers.back() == Ingredient::density)
      return;
    layers.push_back(Ingredient::density);
    fit.adopt(hypothesis_of(attempt).problem);
  };
  const Index all_sets = length(measurements());
  const double noise = relative_noise(with_reciprocal_noise(measurements()));
  for (Index sets = 1;;) {
    // At one frequency, only sharp edges tell a density from a speed.
    if (sets > 1) allow_density();
    fit.descend(sets, rough_gain);
    fit_antennas(fit, sets);
    if (fit.cost() > lost_cost + square(noise)) return false;
    // A sharp image predicts the next round's samples far better, so the choice is made in each.
    if (const bool sharp = fit.shows_sharp_edges(); sharp != fit.is_sharp()) {
      fit.set_sharp(sharp);
      if (sharp) allow_density();
      if (sets < all_sets) fit.descend(sets, rough_gain);
    }
    if (sets == all_sets) break;
    const double reach = frequency_stride * measurements()[sets++ - 1].k.real();
    while (sets < all_sets && measurements()[sets].k.real() <= reach) ++sets;
  }
  fit.descend(all_sets, fine_gain);
  for (const Ingredient layer : {Ingredient::absorption, Ingredient::density})
    if (fit.worth_of(layer) < least_worth &&
        (layer == Ingredient::density || task_.settings.absorbing != true))
      layers.erase(std::remove(layers.begin(), layers.end(), layer), layers.end());
  fit.adopt(hypothesis_of(attempt).problem);
  return true;
}

// No ghost is counted: a weak contrast cannot resonate, and skin would look like one.
WideSearch::Ranking WideSearch::ranking() const {
  Ranking ranking;
  ranking.report.out_of_time = out_of_time_;
  for (const Attempt& attempt : fits_) {
    const Hypothesis& hypothesis = ranking.hypotheses.emplace_back(hypothesis_of(attempt));
    const ErrorModel errors = hypothesis.problem.errors();
    Outcome& outcome = ranking.report.outcomes.emplace_back(
        Outcome{&hypothesis, attempt.start, std::nullopt, 0, attempt.finished, attempt.seconds});
    const Fit& fit = outcome.located.emplace(outcome.final().fit);
    outcome.explains = fit.misfit() <= errors.allowed();
    outcome.score = {misfit_points(errors, fit.squared_misfit),
                     outcome.explains ? 0 : unexplained_points, hypothesis.price};
    if (hypothesis.doubt) outcome.doubt = hypothesis.doubt(outcome);
  }
  return ranking;
}

bool WideSearch::settled() const {
  const Ranking ranked = ranking();
  const Outcome* leader = ranked.report.leader();
  return out_of_time_ ||
         (leader != nullptr && (leader->explains || ranked.report.objection() != nullptr));
}

bool WideSearch::is_near() const {
  const Ranking ranked = ranking();
  const Outcome* leader = ranked.report.leader();
  return leader != nullptr && leader->coarse().misfit() < unpromising_misfit(leader->problem()) &&
         leader->coarse().filling.contrast.cwiseAbs().maxCoeff() < highest_weak_contrast;
}

Grid WideSearch::filled_region() const {
  if (!is_near()) return task_.grid;
  const Ranking ranked = ranking();
  const Fit& fit = ranked.report.leader()->coarse();
  const Cells filled = nonzero_cells(without_faint(magnitudes(fit.grid, fit.x), faintest_part));
  if (filled.empty()) return task_.grid;
  Matrix places(length(filled), 2);
  for (Index i = 0; i < places.rows(); ++i)
    for (int axis = 0; axis < 2; ++axis)
      places(i, axis) =
          fit.grid.lower(axis) +
          (as_real(fit.grid.position(filled[i]).at(axis)) + 0.5) * fit.grid.spacing(axis);
  const Vector center = (places.colwise().minCoeff() + places.colwise().maxCoeff()) / 2;
  const double radius = (places.rowwise() - center.transpose()).rowwise().norm().maxCoeff() +
                        2 * pi / measurements().front().k.real();
  return radius < task_.grid.radius() ? Grid(region_around(center, radius / std::sqrt(2.0)), 1)
                                      : task_.grid;
}

const WideSearch::Attempt* WideSearch::leading_attempt(const Report& report) const {
  for (Index i = 0; i < length(fits_); ++i)
    if (&report.outcomes[i] == report.leader()) return &fits_[i];
  return nullptr;
}

std::optional<std::string> WideSearch::note_on_focus() const {
  const Attempt* chosen =
      measurements().back().certain.focus ? nullptr : leading_attempt(ranking().report);
  if (chosen == nullptr) return std::nullopt;
  return message("the detector's distance was fitted: it is ",
                 significant(std::abs(chosen->defocus), 2), chosen->defocus < 0 ? " less" : " more",
                 " than stated");
}

Refinement WideSearch::refinement(AntennaCause antennas) const {
  const Ranking ranked = ranking();
  const Outcome* leader = ranked.report.leader();
  if (leader == nullptr && !out_of_time_)
    throw SolverError("no start led to a fit: the object is too strong for a region this wide");
  Refinement result =
      refinement_of(ranked.report, measurements(), task_.grid, task_.settings, antennas);
  if (const auto doubt =
          is_near() ? judge_sampling(measurements(), filled_region()) : std::nullopt) {
    result.doubts.insert(result.doubts.begin(), *doubt);
    result.warnings = texts_of(result.doubts);
    result.converged = false;
  }
  keep_possible(result, measurements(), task_.grid, nullptr);
  if (const auto level = leader != nullptr && task_.settings.q_min == 0
                             ? level_of(leader->last_fit())
                             : std::nullopt) {
    result.both_signs = result.both_signs || level->both_signs;
    result.q_min = result.both_signs ? std::abs(level->q_min) : level->q_min;
  }
  const Attempt* chosen = leading_attempt(ranked.report);
  add_uncertainty(result, ranked.report, {measurements(), task_.grid, task_.settings},
                  chosen != nullptr ? chosen->posterior : nullptr);
  return result;
}

Refinement WideSearch::refinement_or(AntennaCause antennas,
                                     const std::function<Refinement()>& other_search) const {
  if (settled() || is_near() || !can_search_generally(task_)) return refinement(antennas);
  Refinement chosen = other_search();
  if (ranking().report.leader() == nullptr) return chosen;
  Refinement other = refinement(antennas);
  if ((may_have_failed(result_of(chosen)) || ran_out_of_time(result_of(chosen))) &&
      other.misfit < chosen.misfit) {
    std::swap(chosen, other);
    if (ran_out_of_time(result_of(other))) {
      chosen.doubts = {doubt_of_time_limit(true)};
      chosen.warnings = texts_of(chosen.doubts);
    }
  }
  add_ruled_out(chosen, other.candidates);
  return chosen;
}

} // namespace monoscat
