#include "fit/fit.hpp"

#include "fit/problem/artefacts.hpp"
#include "fit/problem/likelihood.hpp"
#include "fit/starts/starts.hpp"
#include "fit/tables/hypotheses.hpp"
#include "multipole/reading.hpp"

namespace monoscat {
namespace {

/// The factor is undetermined if this many times q_min fits as well as q_min does.
constexpr double rival_level = 2;
/// The balance of energy gives the factor if it leaves less than this unitarity defect.
constexpr double balanced_defect = 0.25;

/// Unset unless it makes the far field nearly unitary.
std::optional<Complex> balancing_factor(const FarField& data) {
  const Complex factor = unitary_factor(data);
  const Defects defects = defects_of({data.k(), data.directions(), factor * data.u_inf()});
  return defects.unitarity < balanced_defect * defects.size ? std::optional(factor) : std::nullopt;
}

/// For what no dielectric was found to explain, such as metal. Empty unless every set has one.
std::vector<Complex> balancing_factors(const std::vector<Measurement>& measurements,
                                       const Grid& pixels) {
  std::vector<Complex> factors;
  for (const Measurement& data : measurements) {
    if (!can_complete(data, enclosure_of(pixels))) return {};
    const std::optional<Complex> factor =
        data.certain.factor
            ? 1
            : balancing_factor(
                  read_as_far_field(data, enclosure_of(pixels), Accuracy::rough).far_field);
    if (!factor) return {};
    factors.push_back(*factor);
  }
  return factors;
}

double level_of(const Outcome& outcome) {
  return typical_level(magnitudes(outcome.coarse().grid, outcome.coarse().x));
}

bool leader_explains(const Search& search) {
  const Outcome* leader = search.report().leader();
  return leader != nullptr && leader->explains;
}

struct FactorTable {
  Table table;
  /// The leader with its gains held: at its own contrast, at q_min, and at rival_level times that.
  const Hypothesis *own, *least, *rival;
};

FactorTable factor_table(const std::vector<Measurement>& measurements, const Survey& survey,
                         std::optional<bool> absorbing) {
  Table table;
  for (const bool absorbs : {false, true}) {
    if (absorbing == !absorbs) continue;
    Hypothesis hypothesis = absorbs ? survey.absorbing() : survey.lossless();
    hypothesis.material += ", unknown factor";
    hypothesis.finishes = false;
    const Hypothesis* body = table.add(std::move(hypothesis));
    table.trials.push_back({body, "backprojection", from_backprojection(measurements)});
  }
  const auto probe = [&](const char* name, std::optional<double> level) {
    Hypothesis held = *table.hypotheses.front();
    held.material = "as the best, factor held";
    held.standing = Hypothesis::Standing::probe;
    const Hypothesis* added = table.add(std::move(held));
    table.trials.push_back({added, name, from_scaled_leader(measurements, level), leader_explains});
    return added;
  };
  const Hypothesis *own = probe("best fit", std::nullopt), *least = probe("best fit at q_min", 1),
                   *rival = probe("best fit above q_min", rival_level);
  return {std::move(table), own, least, rival};
}

Factors factors_of(const Outcome& outcome,
                   Factors::Finding finding = Factors::Finding::determined) {
  Factors factors{{}, finding};
  for (const Complex gain : outcome.coarse().gains) factors.values.push_back(1.0 / gain);
  return factors;
}

/// The leader must explain the samples. Where they allow a range of contrasts, q_min chooses.
Factors read_factors(const Report& report, const FactorTable& table) {
  const Outcome &found = *report.leader(), *own = report.best_of(*table.own),
                *least = report.best_of(*table.least), *rival = report.best_of(*table.rival);
  if (own == nullptr || least == nullptr || rival == nullptr) return factors_of(found);
  const auto beats = [errors = found.problem().errors()](const Outcome* one, const Outcome* other) {
    return errors.gain(one->coarse().squared_misfit, other->coarse().squared_misfit) > 1;
  };
  const double level = level_of(found);
  if (beats(own, least)) return factors_of(level < 1 ? *own : found);
  if (level <= rival_level && beats(least, rival)) return factors_of(level < 1 ? *least : found);
  return factors_of(*least, Factors::Finding::trades_with_contrast);
}

} // namespace

Factors fit_factors(const FitTask& task) {
  const std::vector<Measurement>& measurements = task.measurements;
  if (std::all_of(measurements.begin(), measurements.end(),
                  [](const Measurement& data) { return data.certain.factor; }))
    return {};
  Survey survey = object_survey(datasets_of(measurements), task.grid, task.settings);
  for (Index set = 0; set < length(measurements); ++set)
    if (!measurements[set].certain.factor)
      survey.data[set].likelihood = gaussian_likelihood(measurements[set], GainPrior{1, true});
  const FactorTable table = factor_table(measurements, survey, task.settings.fit.absorbing);
  Deadline halfway = task.deadline;
  if (halfway) *halfway -= (*halfway - Clock::now()) / 2;
  // If the solver fails, the balance of energy may do.
  Report report = Search::try_to_run(table.table, halfway);
  const Outcome* leader = report.leader();
  Factors factors;
  if (leader != nullptr && leader->explains) {
    factors = read_factors(report, table);
  } else if (task.far_field && measurements.front().k.imag() == 0 &&
             balancing_factor(*task.far_field)) {
    factors.values = balancing_factors(measurements, task.grid);
  }
  if (factors.values.empty() && leader != nullptr)
    factors = factors_of(*leader, Factors::Finding::no_object_fits);
  if (report.out_of_time) factors.values.resize(measurements.size(), 1);
  if (factors.values.empty())
    throw SolverError("the unknown factor could not be fitted: check the region and q_min");
  factors.report = std::move(report);
  return factors;
}

} // namespace monoscat
