#include "fit/tables/wide_trials.hpp"

#include "examine/noise.hpp"
#include "fit/optimiser/stages.hpp"
#include "samples/missing.hpp"

namespace monoscat {
namespace {

/// A round ends when a step promises less than this share of the cost, if it only leads to the
/// next.
constexpr double rough_gain = 0.2;
/// The last round ends when a step promises less than this share of the cost.
constexpr double fine_gain = 0.07;
/// The antennas and the image take turns at most so many times.
constexpr int most_wide_turns = 4;
/// A turn that gains less than this share of the cost is the last.
constexpr double worthwhile_share = 0.3;
/// A channel is kept if the cost would rise by this share without it.
constexpr double least_worth = 0.1;

} // namespace

std::vector<Measurement> with_reciprocal_noise(std::vector<Measurement> measurements) {
  for (Measurement& data : measurements)
    if (data.noise.per_sample == 0)
      if (const auto estimate = estimate_noise(data, std::nullopt, std::nullopt))
        data.noise.per_sample = estimate->noise.per_sample;
  return measurements;
}

WideTrials::WideTrials(FitTask task)
    : task_(std::move(task)), make_model_(task_.settings.fit.model) {
  for (Measurement& data : task_.measurements) data = without_zeros(std::move(data));
  if (task_.settings.fit.absorbing != false) all_channels_.push_back(Ingredient::absorption);
  if (!make_model_) make_model_ = wide_model(experiments_of(task_.measurements), task_.grid);
}

Hypothesis WideTrials::hypothesis(bool alternative) const {
  return made_of(all_channels_, alternative);
}

Hypothesis WideTrials::made_of(const std::vector<Ingredient>& channels, bool alternative) const {
  Settings settings = task_.settings;
  settings.fit.both_signs = settings.fit.both_signs || (settings.q_min == 0 && !settings.fit.q_max);
  settings.fit.model = make_model_;
  const Survey survey = object_survey(datasets_of(task_.measurements), task_.grid, settings);
  Hypothesis made = survey.made_of(channels);
  if (alternative) made = survey.with_both_signs(made);
  made.wide = true;
  return made;
}

void WideTrials::from_travel_times(Search& search, int cycles) {
  const TravelTimes& times =
      cycles != 0 && times_ ? *times_ : times_.emplace(task_.measurements.front(), task_.grid);
  fit_from(search, times.grid(), {times.contrast(cycles)});
}

void WideTrials::from_image(Search& search, const Grid& grid, const Filling& start) {
  times_.reset();
  fit_from(search, grid, start);
}

void WideTrials::fit_from(Search& search, const Grid& grid, const Filling& start) {
  const bool alternative = search.hypothesis().standing == Hypothesis::Standing::alternative;
  std::vector<Ingredient> channels = all_channels_;
  WideFit fit(search.problem(), task_.measurements, grid, start);
  lost_ = true;
  // Any earlier round stands.
  try {
    lost_ = !run(fit, channels, alternative);
  } catch (const OutOfTime&) {
    if (!fit.has_begun()) throw;
  } catch (const SolverError&) {
    if (!fit.has_begun()) throw;
  }
  const DeadlineScope unhurried(std::nullopt);
  const Fit found = fit.result();
  Hypothesis narrowed = made_of(channels, alternative);
  narrowed.material += fit.is_sharp() ? ", piecewise constant" : ", graded";
  search.submit(std::move(narrowed),
                {found, image_of(fit.problem(), found, fit.on_pixels(found)), found.squared_misfit},
                fit.posterior(found));
}

void WideTrials::fit_antennas(WideFit& fit, Index sets) {
  if (!task_.rig || !task_.rig->has_only_total_fields()) return;
  for (int turn = 0; turn < most_wide_turns && (turn == 0 || !fit.is_exact()); ++turn) {
    const double before = fit.cost();
    RigCalibration rig = *task_.rig;
    rig.fit_through(fit.samples());
    static_cast<Series&>(task_) = recalibrated(task_, std::move(rig));
    fit.replace(task_.measurements);
    fit.descend(sets, rough_gain);
    if (fit.cost() > (1 - worthwhile_share) * before) return;
  }
}

bool WideTrials::run(WideFit& fit, std::vector<Ingredient>& channels, bool alternative) {
  const std::vector<Measurement>& measurements = task_.measurements;
  const auto allow_density = [&] {
    if (measurements.front().wave_kind != WaveKind::sound || channels.back() == Ingredient::density)
      return;
    channels.push_back(Ingredient::density);
    fit.adopt(made_of(channels, alternative).problem);
  };
  const Index all_sets = length(measurements);
  const double noise = relative_noise(with_reciprocal_noise(measurements));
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
    const double reach = frequency_stride * measurements[sets++ - 1].k.real();
    while (sets < all_sets && measurements[sets].k.real() <= reach) ++sets;
  }
  fit.descend(all_sets, fine_gain);
  for (const Ingredient channel : {Ingredient::absorption, Ingredient::density})
    if (fit.worth_of(channel) < least_worth &&
        (channel == Ingredient::density || task_.settings.fit.absorbing != true))
      channels.erase(std::remove(channels.begin(), channels.end(), channel), channels.end());
  fit.adopt(made_of(channels, alternative).problem);
  return true;
}

} // namespace monoscat
