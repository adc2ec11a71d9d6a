#include "fit/fit.hpp"
#include "linalg/hermitian.hpp"
#include "linear/map/plan_tables.hpp"
#include "pipeline/stages.hpp"
#include "runtime/message.hpp"
#include "verdict/change_verdict.hpp"
#include "verdict/linear_verdict.hpp"

namespace monoscat {
namespace {

/// The noise level is at least this many times the largest eigenvalue of the wrong sign. V + delta
/// I is then definite, and the bounds have no spikes.
constexpr double contrary_margin = 1.2;
/// And this share of the largest of the right sign, for the error of the pixel matrices.
constexpr double least_share = 1e-3;
/// The description of an object may err by this share of its samples.
constexpr double plausible_error = 0.05;

/// For a slight difference from a simulated baseline.
Doubt doubt_of_description(double share, const char* consequence) {
  return {doubt_codes::baseline_mismatch,
          message("the data differ from the known object's by ", percent(share, 1),
                  ", which is more than their noise. An inexact description of the object would do "
                  "that, and so would flaws. ",
                  consequence)};
}

class Inspection {
public:
  Inspection(const Request& request, const Prepared& prepared, const std::vector<Change>& changes,
             Doubts earlier)
      : request_(request), prepared_(prepared), changes_(changes), earlier_(std::move(earlier)),
        simulated_(prepared.examined.baselines.empty()) {}

  /// Unset unless the waves suit the linear methods.
  std::optional<Evidence> weigh(double q_min) const {
    const std::optional<FarField>& relative = changes_.front().relative;
    if (!relative) return std::nullopt;
    ComplexMatrix f = std::copysign(1.0, q_min) * relative->operator_matrix();
    if (prepared_.plan && !request_.refined()) f = PlanTables::of(*prepared_.plan).project(f);
    const Vector values = eigenvalues(hermitian_part(f));
    const double contrary = std::max(-values.minCoeff(), 0.0), noise = relative->noise_level();
    // In free space the paper's level stands.
    const double level =
        request_.known->box
            ? std::max({noise, contrary_margin * contrary, least_share * values.maxCoeff()})
            : noise;
    return Evidence{with_noise_level(*relative, level), std::max(values.maxCoeff(), 0.0), contrary,
                    noise};
  }

  /// The largest Change::share, if an inexact description of the object could explain them all.
  std::optional<double> slight_share() const {
    double share = 0;
    for (const Change& change : changes_) share = std::max(share, change.share);
    return simulated_ && share <= plausible_error ? std::optional(share) : std::nullopt;
  }

  bool is_significant() const {
    return std::any_of(changes_.begin(), changes_.end(),
                       [](const Change& change) { return change.significant; });
  }

  /// Whether it is clear without an image that this method would find no flaw.
  bool shows_nothing(const std::optional<Evidence>& evidence) const {
    return !is_significant() ||
           (slight_share() && evidence && evidence->has_both_signs() && !request_.refined());
  }

  /// With `blank`, the empty image.
  Result draw(const Settings& settings, bool blank) const {
    const std::optional<Evidence> evidence = weigh(settings.q_min);
    if (request_.refined() || !evidence || !prepared_.plan) return fit(settings, evidence, blank);
    Result result = blank ? blank_image(evidence->data, *prepared_.plan, settings)
                          : linear_image(*evidence, *prepared_.plan, settings);
    result.noise_level = evidence->data.noise_level();
    return result;
  }

  bool finds_other_sign() const {
    if (!request_.has_sign()) return false;
    Settings other = request_.settings;
    other.q_min = std::max(-other.q_min, lowest_contrast - request_.known->highest_contrast);
    other.fit.q_max.reset();
    other.fit.start.reset();
    other.fit.uncertainty = false;
    other.linear.solver = nullptr;
    return draw(other, false).support.any();
  }

private:
  Result fit(const Settings& settings, const std::optional<Evidence>& evidence, bool blank) const {
    FitTask task{{{}, {}, prepared_.examined.rig},
                 evidence ? std::optional(evidence->data) : std::nullopt,
                 prepared_.region.grid,
                 settings,
                 request_.deadline};
    for (const Change& change : changes_) task.measurements.push_back(change.difference);
    const auto fit_with = [&](bool common_gain) {
      const Nuisances nuisances = each_of(changes_, [&](const Change& change) {
        const std::optional<Drift>& drift =
            change.drift || !common_gain ? change.drift : change.common_gain;
        return drift ? std::optional(drift->nuisance) : std::nullopt;
      });
      return judged_fit(blank ? Fitted{task, {}}
                              : fit_change(task, *request_.known, nuisances, prepared_.plan),
                        task.grid, settings, request_.known, earlier_);
    };
    Result result = fit_with(false);
    // A common gain can take up part of a true flaw, so it is freed only where no flaw will do.
    if (has_code(result.doubts, doubt_codes::poor_fit) && changes_.front().common_gain)
      if (Result other = fit_with(true);
          !has_code(other.doubts, doubt_codes::poor_fit) && other.support.any()) {
        result = std::move(other);
        result.notes.emplace_back("the common gain had drifted since the baseline, and was fitted");
      }
    if (!evidence) return result;
    if (may_have_failed(result) && request_.has_sign() && evidence->has_other_sign())
      result.doubts.push_back(other_sign_doubt(settings.q_min, simulated_));
    result.noise_level = evidence->noise;
    return result;
  }

  Result linear_image(const Evidence& evidence, const Plan& plan, const Settings& settings) const {
    const FarField& data = evidence.data;
    LinearImage image = image_from_far_field(data, plan, settings);
    Doubts& doubts = image.result.doubts;
    // Too few modes leave much unexplained, and are named as the cause.
    if (judge_modes(plan).empty())
      doubts = joined(doubts, judge_change(evidence, image, settings.q_min, simulated_));
    if (request_.known->absorbs) {
      const FarField own(data.k(), data.directions(),
                         request_.known->simulate(samples_of(data)).samples, 0.0);
      doubts = joined(doubts, judge_known_loss(own, method_of(settings)));
    }
    return image.result;
  }

  const Request& request_;
  const Prepared& prepared_;
  const std::vector<Change>& changes_;
  Doubts earlier_;
  /// Whether the baselines were simulated.
  bool simulated_;
};

} // namespace

Result image_flaw(const Request& request, const Prepared& prepared,
                  const std::vector<Change>& changes, const Doubts& earlier) {
  const Inspection inspection(request, prepared, changes, earlier);
  const Settings& settings = request.settings;
  const std::optional<double> share = inspection.slight_share();
  bool blank = inspection.shows_nothing(inspection.weigh(settings.q_min));
  Result result = inspection.draw(settings, blank);
  if (share && !blank && !result.support.any() &&
      !has_code(result.doubts, doubt_codes::time_limit_reached)) {
    if (inspection.finds_other_sign()) {
      result.doubts = {other_sign_doubt(settings.q_min, true)};
    } else {
      blank = true;
      result = inspection.draw(settings, true);
    }
  }
  if (!inspection.is_significant()) {
    result.notes.emplace_back(
        "no flaw was found: the data match the known object to within their noise");
  } else if (share && blank) {
    result.doubts.push_back(
        doubt_of_description(*share, "No flaw like q_min explains it, so the image is empty"));
  } else if (share && settings.q_min == 0 && result.support.any()) {
    result.doubts.push_back(doubt_of_description(*share, "So the flaw in the image may be false"));
  } else if (result.doubts.empty()) {
    result.doubts = judge_change_support(result.support);
  }
  double drift = 0;
  for (const Change& change : changes)
    drift = std::max({drift, change.drift ? change.drift->size : 0,
                      request.refined() ? 0 : std::abs(change.balancing_gain - 1.0)});
  if (drift > 0)
    result.notes.push_back(message("the gains had drifted by ", significant(100 * drift, 2),
                                   "% (root mean square) since the baseline, which was taken out"));
  result.completion_misfit = changes.front().completion_misfit;
  const std::vector<Measurement>& data = prepared.examined.measurements;
  if (std::any_of(data.begin(), data.end(),
                  [](const Measurement& each) { return !each.certain.factor; }))
    for (const Change& change : changes) result.factors.push_back(change.factor);
  return result;
}

ConvexProgram program_of_flaw(const Request& request, const Prepared& prepared,
                              const std::vector<Change>& changes) {
  const Inspection inspection(request, prepared, changes, {});
  const std::optional<Evidence> evidence = inspection.weigh(request.settings.q_min);
  if (!evidence || !prepared.plan)
    throw InputError("with a known object, the convex program needs TM waves in a lossless host, "
                     "and no density");
  ConvexProgram program = program_of(evidence->data, *prepared.plan, request.settings);
  if (inspection.shows_nothing(evidence)) program.linearized.setZero();
  return program;
}

} // namespace monoscat
