#include "pipeline/flaw_image.hpp"

#include "examine/bad_samples.hpp"
#include "examine/noise.hpp"
#include "fit/change_fit.hpp"
#include "linalg/hermitian.hpp"
#include "linear/map/plan_tables.hpp"
#include "pipeline/settings.hpp"
#include "result/fit_result.hpp"
#include "runtime/require.hpp"
#include "samples/samples.hpp"

namespace monoscat {
namespace {

/// The noise level is at least this many times the largest eigenvalue of the wrong sign. V + delta
/// I is then definite, and the bounds have no spikes.
constexpr double contrary_margin = 1.2;
/// And this share of the largest of the right sign, for the error of the pixel matrices.
constexpr double least_share = 1e-3;
/// The description of an object may err by this share of its samples.
constexpr double plausible_error = 0.05;

std::string inexact_note(double share) {
  return message(
      "no flaw was found: the data differ from the known object's by ", percent(share, 1),
      ", as an inexact description of it would make them. A measured baseline shows smaller flaws");
}

bool is_linear(const Measurement& data, const KnownModel& known) {
  return data.polarization == Polarization::tm && data.k.imag() == 0 && !known.has_density;
}

/// Whether `refined` may choose either sign.
bool takes_any_sign(const Settings& settings) { return settings.both_signs || settings.q_min == 0; }

} // namespace

Inspection::Inspection(const KnownModel& known, const std::vector<Measurement>& data,
                       const Settings& settings, Deadline deadline, AntennaCause antennas)
    : known_(known), settings_(settings), deadline_(deadline), antennas_(antennas),
      baselines_(match_baselines(data, settings.baseline)) {
  for (const Measurement& each : data) {
    known.require_dimension(each.dimension());
    require(method_of(settings) == Method::refined || is_linear(each, known),
            "with a known object, ",
            known.has_density   ? "a density needs"
            : each.k.imag() > 0 ? "a lossy host needs"
                                : "TE waves need",
            " the method 'refined'");
    fitted_factors_ = fitted_factors_ || !each.certain.factor;
  }
}

Doubts Inspection::compare(const std::vector<Measurement>& data, const Grid& grid,
                           const std::optional<Directions>& directions) {
  const Grid box = known_.box_with(grid);
  Doubts doubts;
  for (Index set = 0; set < length(data); ++set) {
    const std::string place = data.size() > 1 ? message("at k = ", data[set].k.real(), ", ") : "";
    Measurement* baseline = baselines_.empty() ? nullptr : &baselines_[set];
    if (baseline != nullptr && !weighted_values(*baseline).isZero(0)) {
      Screening screened = screen(*baseline, enclosure_of(box));
      *baseline = std::move(screened.data);
      if (screened.doubt)
        doubts.push_back(
            {screened.doubt->code, place + "in the baseline, " + screened.doubt->text});
    }
    const Change& change = changes_.emplace_back(
        find_change(known_, data[set], baseline, box,
                    set == 0 && is_linear(data[0], known_) ? directions : std::nullopt));
    for (const Doubt& doubt : judge_baseline(change.mismatch.value_or(0)))
      doubts.push_back({doubt.code, place + doubt.text});
  }
  return doubts;
}

std::optional<Evidence> Inspection::weigh(const Settings& settings,
                                          const std::optional<Plan>& plan) const {
  const std::optional<FarField>& relative = changes_.front().relative;
  if (!relative) return std::nullopt;
  ComplexMatrix f = std::copysign(1.0, settings.q_min) * relative->operator_matrix();
  if (plan && method_of(settings) != Method::refined) f = PlanTables::of(*plan).project(f);
  const Vector values = eigenvalues(hermitian_part(f));
  const double contrary = std::max(-values.minCoeff(), 0.0), noise = relative->noise_level();
  // In free space the paper's level stands.
  const double level =
      known_.box ? std::max({noise, contrary_margin * contrary, least_share * values.maxCoeff()})
                 : noise;
  return Evidence{with_noise_level(*relative, level), std::max(values.maxCoeff(), 0.0), contrary,
                  noise};
}

std::optional<double> Inspection::slight_share() const {
  double share = 0;
  for (const Change& change : changes_) share = std::max(share, change.share);
  return baselines_.empty() && share <= plausible_error ? std::optional(share) : std::nullopt;
}

std::optional<std::string> Inspection::unchanged(const std::optional<Evidence>& evidence) const {
  if (std::none_of(changes_.begin(), changes_.end(),
                   [](const Change& change) { return change.significant; }))
    return "no flaw was found: the data match the known object to within their noise";
  const std::optional<double> share = slight_share();
  if (share && evidence && evidence->has_both_signs() && method_of(settings_) != Method::refined)
    return inexact_note(*share);
  return std::nullopt;
}

Result Inspection::draw(const Settings& settings, const Grid& grid, const std::optional<Plan>& plan,
                        bool blank) const {
  const std::optional<Evidence> evidence = weigh(settings, plan);
  if (method_of(settings) == Method::refined || !evidence || !plan) {
    std::vector<Measurement> differences;
    differences.reserve(changes_.size());
    Leeways leeways;
    for (const Change& change : changes_) {
      differences.push_back(change.difference);
      leeways.push_back(change.drift ? std::optional(change.drift->leeway) : std::nullopt);
    }
    const auto relative = evidence ? std::optional(evidence->data) : std::nullopt;
    Result result = result_of(blank ? empty_refinement(differences, grid, refine_settings(settings))
                                    : fit_change(differences, leeways, relative, grid, plan,
                                                 settings, deadline_, antennas_));
    if (may_have_failed(result) && !takes_any_sign(settings) && evidence &&
        evidence->has_other_sign())
      result.doubts.push_back(other_sign_doubt(settings.q_min, baselines_.empty()));
    result.noise_level =
        evidence ? evidence->noise : equivalent_noise_level(differences.front(), grid);
    return result;
  }
  const FarField& data = evidence->data;
  Result result =
      blank ? blank_image(data, *plan, settings) : judged_image(*evidence, *plan, settings);
  result.noise_level = data.noise_level();
  return result;
}

Result Inspection::judged_image(const Evidence& evidence, const Plan& plan,
                                const Settings& settings) const {
  const FarField& data = evidence.data;
  LinearImage image = image_from_far_field(data, plan, settings);
  Doubts& doubts = image.result.doubts;
  // Too few modes leave much unexplained, and are named as the cause.
  if (judge_modes(plan).empty())
    doubts = joined(doubts, judge_change(evidence, image, settings.q_min, baselines_.empty()));
  if (known_.absorbs) {
    const FarField own(data.k(), data.directions(), known_.simulate(samples_of(data)).samples, 0.0);
    doubts = joined(doubts, judge_known_loss(own, method_of(settings)));
  }
  return image.result;
}

bool Inspection::finds_other_sign(const Grid& grid, const std::optional<Plan>& plan) const {
  if (takes_any_sign(settings_)) return false;
  Settings other = settings_;
  other.q_min = std::max(-settings_.q_min, lowest_contrast - known_.highest_contrast);
  other.q_max.reset();
  other.start.reset();
  other.start_absorption = Vector();
  other.start_conducting = Mask();
  other.solver = nullptr;
  other.uncertainty = false;
  return draw(other, grid, plan, false).support.any();
}

Result Inspection::image(const Grid& grid, const std::optional<Plan>& plan) const {
  std::optional<std::string> note = unchanged(weigh(settings_, plan));
  Result result = draw(settings_, grid, plan, note.has_value());
  // A slight difference that no flaw of either sign explains is the error of the description.
  if (const std::optional<double> share = slight_share();
      share && !note && !result.support.any() && !ran_out_of_time(result)) {
    if (finds_other_sign(grid, plan)) {
      result.doubts = {other_sign_doubt(settings_.q_min, true)};
    } else {
      note = inexact_note(*share);
      result = draw(settings_, grid, plan, true);
    }
  }
  if (const std::optional<double> share = slight_share();
      share && settings_.q_min == 0 && result.support.any())
    result.doubts.push_back(
        {doubt_codes::baseline_mismatch,
         message("the data differ from the known object's by only ", percent(*share, 1),
                 ", as an inexact description of it would make them, so the flaw may be false. "
                 "Give q_min, or a measured baseline")});
  if (note) {
    result.notes.push_back(*note);
  } else if (result.doubts.empty()) {
    result.doubts = judge_change_support(result.support);
  }
  double drift = 0;
  for (const Change& change : changes_)
    drift = std::max(drift, change.drift ? change.drift->size : 0);
  if (drift > 0)
    result.notes.push_back(message("the gains had drifted by ", significant(100 * drift, 2),
                                   "% (root mean square) since the baseline, which was taken out"));
  result.completion_misfit = changes_.front().completion_misfit;
  for (Index set = 0; fitted_factors_ && set < length(changes_); ++set)
    result.factors.push_back(changes_[set].factor);
  return result;
}

ConvexProgram Inspection::program(const Plan& plan) const {
  const std::optional<Evidence> evidence = weigh(settings_, plan);
  if (!evidence)
    throw InputError("with a known object, the convex program needs TM waves in a lossless host, "
                     "and no density");
  ConvexProgram program = program_of(evidence->data, plan, settings_);
  if (unchanged(evidence)) program.linearized.setZero();
  return program;
}

} // namespace monoscat
