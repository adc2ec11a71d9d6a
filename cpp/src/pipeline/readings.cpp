// The assumptions that only a fit can test. Each row screens one other reading of the data by what
// the best attempt so far has shown. A reading that survives is carried to its end, and the two are
// compared.
#include "fit/tables/hypotheses.hpp"
#include "pipeline/stages.hpp"
#include "runtime/message.hpp"
#include "runtime/options.hpp"
#include "samples/defects.hpp"
#include "samples/direct_wave.hpp"
#include "verdict/data_verdict.hpp"
#include "verdict/fit_verdict.hpp"

#include <algorithm>
#include <monoscat/samples/reference.hpp>

namespace monoscat {
namespace {

// In points of the Score.
/// Readings that are nearer than this fit alike.
constexpr double tied_points = 1;
/// A reading that does not explain the data either must gain this much.
constexpr double clear_points = 2;
/// A wrong size of the samples is as likely as absorption, which it resembles to second order.
constexpr double factor_price = 1;
/// A wrong phase resembles absorption to first order, and is much the less likely of the two.
constexpr double phase_price = 1.75;
/// A flipped sign is less likely than the other time factor.
constexpr double sign_price = 0.5;

/// Rough fits tell two readings apart if their misfits differ by this factor.
constexpr double rough_margin = 1.3;
/// A factor within this of 1 is not worth a fit.
constexpr double exact_factor = 0.1;
/// The fit holds its gain so stiffly that one this far from 1 may stand for a much larger factor.
constexpr double straining_gain = 0.01;
/// The balance of energy suggests a factor if that leaves this share of the unitarity defect.
constexpr double balancing_share = 0.5;
/// A reference may hold an object if antennas leave more of it unexplained than this share of the
/// samples.
constexpr double suspect_reference = 0.05;

struct Alternative {
  Request request;
  double price = 0;
  /// What to say if both readings fit alike.
  std::optional<Doubt> tie = std::nullopt;
  /// What the samples were multiplied by.
  std::vector<Complex> factors = {};
  /// Set for a convention, since any fault of the data can make another one fit them better.
  bool must_explain = false;
  /// Set if the caller has ruled it out. It then gives the advice that the better attempt supports.
  std::function<Doubt(const Attempt& best, const Attempt& other)> advice = nullptr;
};

const Outcome* leader_of(const Attempt& done) {
  return done.fitted && !done.fitted->report.out_of_time ? done.fitted->report.leader() : nullptr;
}

bool is_sound(const Attempt& done) {
  const Outcome* leader = leader_of(done);
  return leader != nullptr && leader->explains &&
         !has_code(done.result.doubts, doubt_codes::poor_fit);
}

/// The score of the leader, whose misfit counts in full even where a rig could have caused it.
double points_of(const Attempt& done) {
  const Outcome& leader = *leader_of(done);
  return leader.problem().errors().whitened(leader.final().squared_misfit) + leader.score.price +
         (is_sound(done) ? leader.score.prior : unexplained_points);
}

/// Whether the fit is poor, or at least stays clearly above the noise.
bool leaves_misfit(const Attempt& done) {
  const Outcome& leader = *leader_of(done);
  return !is_sound(done) ||
         leader.problem().errors().whitened(leader.final().squared_misfit) > tied_points;
}

/// Whether a factor is worth a fit. The balance of energy has screened a sound one already.
bool may_hide_factor(const Attempt& done) {
  return has_energy_balance(done.prepared.examined.lowest())
             ? !is_sound(done)
             : leaves_misfit(done) ||
                   std::abs(leader_of(done)->last_fit().gains.front() - 1.0) > straining_gain;
}

Request with_each(Request request, const std::function<void(Measurement&, Index)>& change,
                  const Remarks& remarks) {
  for (Index set = 0; set < length(request.recorded.measurements); ++set)
    change(request.recorded.measurements[set], set);
  request.remarks.add(remarks);
  return request;
}

/// A direct wave has fixed the factor already.
bool may_have_factor(const Attempt& done) {
  const Measurement& data = done.request.recorded.measurements.front();
  return data.certain.factor && !data.certain.scale && data.recording.reference.size() == 0 &&
         !needs_calibration(data);
}

std::string factor_in_words(Complex factor) {
  return message(significant(std::abs(factor), 3), " at ", std::lround(std::arg(factor) * 180 / pi),
                 " degrees");
}

Alternative with_factors(Request request, const std::vector<Complex>& factors, bool conjugate) {
  const bool scales =
      std::any_of(factors.begin(), factors.end(), [](Complex each) { return each != 1.0; });
  std::vector<std::string> changes;
  if (conjugate) changes.push_back(message("conjugated, as ", options::conjugate, " does"));
  if (scales)
    changes.push_back(factors.front() == -1.0
                          ? "negated"
                          : message("multiplied by ", factor_in_words(factors.front()),
                                    factors.size() > 1 ? " at the lowest frequency" : ""));
  const Doubt applied{doubt_codes::convention_corrected,
                      "the data are explained better, or more simply, once they are " +
                          listing(changes, ", ", ", and ") + ". That was done"};
  const auto change = [&](Measurement& data, Index set) {
    data = convert(data, {conjugate, Normalization::native, factors[set]});
    data.noise.per_sample *= std::abs(factors[set]);
    if (data.noise.level) *data.noise.level *= std::abs(factors[set]);
    data.noise.inexact_gain = data.noise.inexact_gain || std::abs(factors[set]) != 1;
  };
  const Doubt tie{doubt_codes::factor_undetermined,
                  message("the data fit alike as they were given, and multiplied by ",
                          factor_in_words(factors.front()),
                          ", so the values in the image may be off by that factor. If their scale "
                          "is right, say so with ",
                          options::scale, 1)};
  request.recorded.fitted_factor = std::abs(factors.front()) != 1;
  // The variation of an image grows with the factor, which makes it no less simple.
  return {with_each(std::move(request), change, {{applied}}),
          factor_price +
              (std::abs(std::sin(std::arg(factors.front()))) > exact_factor ? phase_price : 0) -
              std::log2(std::abs(factors.front())),
          tie, scales ? factors : std::vector<Complex>(), true};
}

/// The examined samples under other conventions.
FitTask task_under(const Attempt& best, const Conventions& conventions) {
  FitTask task{best.prepared.examined, std::nullopt, best.prepared.region.grid,
               best.request.settings, best.request.deadline};
  for (Measurement& data : task.measurements) data = convert(data, conventions);
  return task;
}

/// The second cure of a far field's conventions.
std::optional<Alternative> twin_cure(const Attempt& best) {
  if (!best.twin ||
      (is_sound(best) && (best.request.has_sign() ||
                          rough_misfit(task_under(best, {true, Normalization::native, -1})) >
                              rough_margin * rough_misfit(task_under(best, {})))))
    return std::nullopt;
  return Alternative{
      *best.twin, best.twin_conjugates ? -sign_price : sign_price,
      Doubt{
          doubt_codes::convention_unconfirmed,
          message("the data fit alike if they are conjugated and if their sign is flipped. The two "
                  "images have opposite signs, and are mirrored through the origin. Say which "
                  "holds, with ",
                  options::conjugate, " or ", options::scale, -1)}};
}

/// Where the balance of energy has not shown them, as in a lossy host.
std::optional<Alternative> sign_and_time_factor(const Attempt& best) {
  const Measurement& lowest = best.request.recorded.measurements.front();
  if (!may_have_factor(best) || best.twin || !may_hide_factor(best)) return std::nullopt;
  std::optional<Conventions> chosen;
  double least = rough_misfit(task_under(best, {})) / rough_margin;
  for (const auto& [conjugate, sign] : {std::pair(true, 1), {false, -1}, {true, -1}}) {
    if (conjugate && lowest.certain.time_factor) continue;
    const Conventions other{conjugate, Normalization::native, sign};
    if (const double misfit = rough_misfit(task_under(best, other)); misfit < least) {
      least = misfit;
      chosen = other;
    }
  }
  if (!chosen) return std::nullopt;
  Alternative other = with_factors(
      best.request, std::vector(best.request.recorded.measurements.size(), chosen->scale),
      chosen->conjugate);
  other.tie.reset();
  return other;
}

/// Too small a factor looks like absorption, and too large a one like gain.
std::optional<Alternative> factor_from_energy(const Attempt& best) {
  const Examined& examined = best.prepared.examined;
  const std::optional<Reading>& reading = examined.findings.front().reading;
  if (!reading) return std::nullopt;
  const Reading& shown = *reading;
  if (!may_have_factor(best) || !has_energy_balance(examined.lowest()) ||
      best.request.settings.fit.absorbing == true ||
      !(leaves_misfit(best) || leader_of(best)->has(Ingredient::absorption)))
    return std::nullopt;
  const FarField& data = shown.far_field;
  const Complex factor = unitary_factor(data);
  const Defects after = defects_of({data.k(), data.directions(), factor * data.u_inf()});
  if (std::abs(factor - 1.0) < exact_factor ||
      !(after.unitarity / after.size <
        balancing_share * shown.defects.unitarity / shown.defects.size))
    return std::nullopt;
  return with_factors(best.request, std::vector(examined.measurements.size(), factor), false);
}

/// A brief fit with a free factor screens this one.
std::optional<Alternative> factor_from_fit(const Attempt& best) {
  if (!may_have_factor(best) || !may_hide_factor(best)) return std::nullopt;
  Settings settings = best.request.settings;
  FitTask task{best.prepared.examined, std::nullopt, best.prepared.region.grid, settings,
               best.request.deadline};
  for (Measurement& data : task.measurements) data.certain.factor = false;
  const bool guesses = settings.q_min == 0;
  if (guesses) settings.q_min = leader_of(best)->problem().prior.q_min;
  Factors found = fit_factors(task);
  // A wrong factor may have hidden the sign too.
  if (guesses && found.finding == Factors::Finding::no_object_fits) {
    settings.q_min =
        -std::copysign(std::min(std::abs(settings.q_min), largest_mixed_q_min), settings.q_min);
    found = fit_factors(task);
  }
  const Outcome* leader = found.report.leader();
  const Outcome& present = *leader_of(best);
  if (leader == nullptr || !leader->explains ||
      present.problem().errors().gain(leader->coarse().squared_misfit,
                                      present.coarse().squared_misfit) < tied_points)
    return std::nullopt;
  if (std::all_of(found.values.begin(), found.values.end(),
                  [](Complex each) { return std::abs(each - 1.0) < exact_factor; }))
    return std::nullopt;
  Alternative other = with_factors(best.request, found.values, false);
  other.request.remarks.add({judge_factors(found, best.request.settings.q_min != 0)});
  return other;
}

std::optional<Alternative> fitted_antennas(const Attempt& best) {
  const Measurement& data = best.request.recorded.measurements.front();
  if (!best.fitted || !best.fitted->antennas_promise) return std::nullopt;
  Alternative other{with_each(
      best.request,
      [](Measurement& each, Index) { each = with_calibration(each, Calibration::antennas); }, {})};
  if (data.certain.calibration || data.recording.calibration != Calibration::none)
    other.advice = [](const Attempt& stated, const Attempt& fitted) {
      return doubt_of_antennas(message("the stated antennas leave a misfit of ",
                                       significant(stated.result.misfit.value_or(1), 2),
                                       " where others leave ",
                                       significant(fitted.result.misfit.value_or(1), 2)),
                               *fitted.prepared.examined.rig);
    };
  return other;
}

/// The search has screened it already.
std::optional<Alternative> te_waves(const Attempt& best) {
  const Outcome* alternative = best.fitted ? best.fitted->report.alternative() : nullptr;
  if (alternative == nullptr || alternative->problem().polarization() != Polarization::te ||
      !may_be_te(best.request.recorded.measurements.front()))
    return std::nullopt;
  const Doubt assumed{doubt_codes::polarization_assumed,
                      message("the data state no polarisation, and were taken to be TE. ",
                              is_sound(best)
                                  ? "As TM waves they fit too, but with an image that is no simpler"
                                  : "As TM waves, no image explains them",
                              ". Say which they are with ", options::polarization)};
  return Alternative{
      with_each(best.request,
                [](Measurement& each, Index) { each.polarization = Polarization::te; },
                {{assumed}}),
      -unexplained_points / 2};
}

/// If the reference holds an object, the total fields alone show the one that was scanned.
std::optional<Alternative> without_reference(const Attempt& best, const Request& given) {
  if (is_sound(best) || !(best.request.references.unexplained > suspect_reference) ||
      given.recorded.measurements.front().certain.rig_errors)
    return std::nullopt;
  const auto change = [](Measurement& data, Index) {
    const bool ideal = data.certain.calibration && data.recording.calibration == Calibration::none;
    data = with_calibration(std::move(data), Calibration::none);
    data.values += data.recording.reference;
    data = with_calibration(subtract_direct_wave(std::move(data)),
                            ideal ? Calibration::none : Calibration::antennas);
  };
  const Doubt doubt{doubt_codes::reference_not_empty,
                    "the reference seems to hold an object. No image explains the difference from "
                    "it, but one explains the "
                    "total fields alone, so the reference was left out"};
  return Alternative{with_each(given, change, {{doubt}})};
}

struct ReadingRow {
  /// For the list of what was tried in vain. Null if the fit's own verdict names it.
  const char* name;
  std::function<std::optional<Alternative>(const Attempt&)> screen;
};

} // namespace

bool has_alternatives(const Settled& settled) {
  const Request& request = settled.request;
  return request.refined() && request.known == nullptr && !request.settings.fit.magnitude_only &&
         !settled.prepared.pilot && is_uniform(request.recorded.measurements.front());
}

Attempt best_reading(Attempt first, const Request& given, const std::optional<Grid>& grid) {
  const std::vector<ReadingRow> rows{
      {"the other sign", twin_cure},
      {nullptr, te_waves},
      {"the total fields alone",
       [&](const Attempt& best) { return without_reference(best, given); }},
      {nullptr, sign_and_time_factor},
      {nullptr, factor_from_energy},
      {nullptr, factor_from_fit},
      {nullptr, fitted_antennas},
  };
  Attempt best = std::move(first);
  std::vector<std::string> tried;
  for (const ReadingRow& row : rows) {
    const Doubts& doubts = best.result.doubts;
    if (leader_of(best) == nullptr || leader_of(best)->problem().errors().drowns_the_signal() ||
        has_code(doubts, doubt_codes::real_samples) || has_code(doubts, doubt_codes::direct_wave))
      return best;
    try {
      const std::optional<Alternative> alternative = row.screen(best);
      if (!alternative) continue;
      if (row.name != nullptr) tried.emplace_back(row.name);
      Attempt other = attempt(as_stated(alternative->request, grid));
      if (leader_of(other) == nullptr) continue;
      if (!alternative->factors.empty()) other.result.factors = alternative->factors;
      const double gain = points_of(best) - points_of(other) - alternative->price;
      const bool tied = is_sound(best) && is_sound(other) && std::abs(gain) < tied_points;
      const bool better = gain > (is_sound(other)             ? 0
                                  : alternative->must_explain ? infinity
                                                              : clear_points);
      if (better && !alternative->advice) {
        best = std::move(other);
      } else if (better && !has_code(doubts, doubt_codes::antenna_errors)) {
        best.result.doubts = unsilenced(joined({alternative->advice(best, other)}, doubts));
      }
      if (tied && alternative->tie) best.result.doubts.push_back(*alternative->tie);
    } catch (const SolverError&) { // NOLINT(bugprone-empty-catch): the best attempt stands.
    } catch (const InputError&) {  // NOLINT(bugprone-empty-catch): a reading may pass a size limit.
    }
  }
  if (may_have_factor(best)) tried.emplace_back("another factor");
  if (may_have_factor(best) && !best.request.recorded.measurements.front().certain.time_factor)
    tried.emplace_back("the other time factor");
  for (Doubt& doubt : best.result.doubts)
    if (doubt.code == doubt_codes::poor_fit && !tried.empty() && !names_a_fault(best.result.doubts))
      doubt.text += ". Nor did it help to try " + listing(tried, ", ", " or ");
  return best;
}

} // namespace monoscat
