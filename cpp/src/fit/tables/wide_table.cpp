#include "fit/tables/wide_table.hpp"

#include "examine/noise.hpp"
#include "fit/optimiser/stages.hpp"
#include "fit/problem/artefacts.hpp"
#include "fit/tables/object_table.hpp"
#include "fit/tables/wide_trials.hpp"
#include "geometry/image_tools.hpp"
#include "runtime/message.hpp"
#include "samples/missing.hpp"

namespace monoscat {
namespace {

/// The travel times of a lost fit may lack so many cycles. Each is tried in turn.
constexpr std::array lost_cycles{0, 1, -1, 2, -2};
/// Samples that are less reciprocal than this may have a fault, and are examined.
constexpr double most_plain_noise = 0.1;

/// From the given start, or else from travel times. The trials must outlive the table.
void add_first_rows(Table& table, WideTrials& trials, const FitTask& task, bool alternative) {
  const Hypothesis* hypothesis = table.add(trials.hypothesis(alternative));
  if (const auto& start = task.settings.fit.start) {
    table.trials.push_back(
        {hypothesis, "given", [&, image = given_start(*start, task.grid)](Search& search) {
           trials.from_image(search, task.grid, image);
         }});
    return;
  }
  for (const int cycles : lost_cycles)
    table.trials.push_back(
        {hypothesis,
         cycles == 0 ? "travel times" : message("travel times, ", std::showpos, cycles, " cycles"),
         [&trials, cycles](Search& search) { trials.from_travel_times(search, cycles); },
         [&trials, cycles](const Search& search) {
           return !search.settled() && (cycles == 0 || trials.may_lack_cycles());
         }});
}

/// Whether a weak object comes so close that only the model can be at fault, and not the start.
bool is_weak_and_near(const Outcome* leader) {
  return leader != nullptr && leader->coarse().misfit() < unpromising_misfit(leader->problem()) &&
         leader->coarse().filling.contrast.cwiseAbs().maxCoeff() < highest_weak_contrast;
}

/// The disk that just holds the leader's object, if that is weak and near the samples.
std::optional<Enclosure> object_in(const Report& report) {
  const Outcome* leader = report.leader();
  if (!is_weak_and_near(leader)) return std::nullopt;
  const Fit& fit = leader->coarse();
  Enclosure whole = enclosure_of(leader->problem().pixels);
  const Matrix places = centers_of(
      fit.grid, nonzero_cells(without_faint(magnitudes(fit.grid, fit.x), outside_share)));
  if (places.rows() == 0) return whole;
  const Vector center = (places.colwise().minCoeff() + places.colwise().maxCoeff()) / 2;
  const double radius = (places.rowwise() - center.transpose()).rowwise().norm().maxCoeff() +
                        2 * pi / leader->problem().lowest_k();
  return radius < whole.radius ? Enclosure{center, radius} : whole;
}

/// Fits that seemed lost may only have met more noise than reciprocity showed.
bool still_holds(const Pilot& pilot, const std::vector<Measurement>& examined) {
  if (pilot.lost && square(relative_noise(examined)) - square(pilot.noise) >= lost_cost / 2)
    return false;
  return std::equal(examined.begin(), examined.end(), pilot.series.measurements.begin(),
                    [](const Measurement& a, const Measurement& b) {
                      return or_zero(a.values) == or_zero(b.values);
                    });
}

} // namespace

bool suits_wide_fit(const std::vector<Measurement>& measurements, const Grid& region,
                    const Settings& settings) {
  return is_wide(measurements.back(), enclosure_of(region)) &&
         std::all_of(measurements.begin(), measurements.end(),
                     [](const Measurement& data) {
                       return data.polarization == Polarization::tm &&
                              (data.certain.factor || needs_calibration(data));
                     }) &&
         std::abs(settings.q_min) < highest_weak_contrast && !settings.fit.magnitude_only &&
         !(settings.fit.start && settings.fit.start->conducting.any());
}

bool is_settled(const Report& report) {
  const Outcome* leader = report.leader();
  return report.out_of_time ||
         (leader != nullptr && (leader->explains || report.alternative() != nullptr));
}

Pilot run_pilot(const FitTask& task) {
  WideTrials trials(task);
  Table table;
  add_first_rows(table, trials, task, false);
  const Report plain = Search::try_to_run(table, task.deadline);
  std::vector<Measurement> noisy = with_reciprocal_noise(trials.series().measurements);
  const Report report = rescored(plain, datasets_of(noisy));
  const Outcome* leader = report.leader();
  const double noise = relative_noise(noisy);
  // A complete far field is soon examined, and may fit well under a wrong convention.
  if (leader == nullptr || noise >= most_plain_noise || !is_settled(report) ||
      as_far_field(noisy.front()))
    return {trials.series(), plain, false, object_in(plain), noise, trials.lost()};
  // Without reciprocal pairs, the noise is at most what the fit has left.
  for (Measurement& data : noisy)
    if (data.noise.per_sample == 0 && leader->explains)
      data.noise.per_sample = leader->coarse().misfit() * typical_sample(data);
  return {{noisy, {}, trials.series().rig}, report, true, std::nullopt, noise, trials.lost()};
}

Fitted fit_wide(const FitTask& task, const Pilot& pilot) {
  Report earlier = rescored(pilot.report, datasets_of(task.measurements));
  const bool holds = earlier.out_of_time || still_holds(pilot, task.measurements);
  if (holds && is_settled(earlier)) {
    const std::optional<Enclosure> object = object_in(earlier);
    return {task, {std::move(earlier)}, {}, false, false, object};
  }
  const Settings& settings = task.settings;
  WideTrials trials(task);
  Table table;
  if (!holds) add_first_rows(table, trials, task, false);
  if (!settings.fit.start)
    table.trials.push_back(
        {table.add(trials.hypothesis(false)), "zero",
         [&](Search& search) {
           trials.from_image(search, task.grid, {ComplexVector::Zero(task.grid.size())});
         },
         [](const Search& search) {
           return !search.settled() && !is_weak_and_near(search.report().leader());
         }});
  if (!settings.fit.both_signs && settings.q_min != 0) add_first_rows(table, trials, task, true);
  Report report = Search::try_to_run(table, task.deadline, holds ? earlier : Report());
  if (report.leader() == nullptr) {
    earlier.out_of_time = report.out_of_time;
    report = std::move(earlier);
  }
  const std::optional<Enclosure> object = object_in(report);
  return {trials.series(), {std::move(report)}, {}, false, false, object};
}

} // namespace monoscat
