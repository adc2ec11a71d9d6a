// The constants were set on the objects of bench/flaws.py with seeds from 1000 up.
#include "pipeline/inspection.hpp"

#include "data/bad_samples.hpp"
#include "data/defects.hpp"
#include "data/sample_noise.hpp"
#include "data/samples.hpp"
#include "inverse/map/plan_tables.hpp"
#include "linalg/hermitian.hpp"
#include "pipeline/change_fit.hpp"
#include "pipeline/linear_methods.hpp"
#include "pipeline/refine.hpp"
#include "pipeline/settings.hpp"
#include "runtime/require.hpp"

#include <monoscat/data/identities.hpp>

namespace monoscat {
namespace {

/// A baseline this far from the known object's samples has other fields inside, which misplace a
/// flaw.
constexpr double largest_mismatch = 0.15;
/// The noise level is at least so many times the largest eigenvalue of the wrong sign. V + delta I
/// is then definite, and the bounds have no spikes.
constexpr double contrary_margin = 1.2;
/// The description of an object may err by this share of its far field. Such errors have both
/// signs, with neither so many times the other.
constexpr double plausible_error = 0.04, one_sided = 2.5;
/// Eigenvalues of the wrong sign tell of a change from so many times the noise, and this share of
/// those of the right sign.
constexpr double telling_noise = 2, telling_share = 0.25;
/// Of 75 degrees. A change that turns any wave's phase further also bends the waves within it.
constexpr double linear_chord = 1.2;
/// The share of the change's energy, beyond the noise, that the linear model may leave.
constexpr double unexplained_share = 0.4;
/// Of the energy that the known object takes from the waves.
constexpr double tolerated_absorption = 0.05;

bool is_linear(const Measurement& data) {
  return data.polarization == Polarization::tm && data.attenuation == 0;
}

FarField without_signal(const FarField& data) {
  return {data.k(), data.directions(),
          ComplexMatrix::Zero(data.u_inf().rows(), data.u_inf().cols()), data.noise_level()};
}

} // namespace

Inspection::Inspection(const KnownModel& known, const std::vector<Measurement>& data,
                       const Settings& settings)
    : known_(known), settings_(settings), baselines_(match_baselines(data, settings.baseline)) {
  for (const Measurement& each : data) {
    known.require_dimension(dimension_of(each));
    require(settings.method == Method::refined || is_linear(each), "with a known object, ",
            each.attenuation > 0 ? "a lossy host needs" : "TE waves need", " the method 'refined'");
    fitted_factors_ = fitted_factors_ || !each.factor_known;
  }
}

Doubts Inspection::compare(const std::vector<Measurement>& data, const Grid& grid,
                           const std::optional<Directions>& directions) {
  const Grid box = known_.box_with(grid);
  Doubts doubts;
  for (Index set = 0; set < length(data); ++set) {
    const std::string place = data.size() > 1 ? message("at k = ", data[set].k, ", ") : "";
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
                    set == 0 && is_linear(data[0]) ? directions : std::nullopt));
    if (const double mismatch = change.mismatch.value_or(0); mismatch > largest_mismatch)
      doubts.push_back(
          {doubt_codes::baseline_mismatch,
           message(place, "the baseline differs from the known object's samples by ",
                   percent(mismatch),
                   ", so a flaw may be drawn in the wrong place. Check the object's position, size "
                   "and contrast, and the baseline's conventions")});
  }
  return doubts;
}

const FarField& Inspection::relative() const {
  const std::optional<FarField>& far_field = changes_.front().relative;
  if (!far_field) throw std::logic_error("a linear method needs a far field");
  return *far_field;
}

Inspection::Evidence Inspection::weigh(const FarField& relative, const Plan* plan) const {
  ComplexMatrix f = std::copysign(1.0, settings_.q_min) * relative.operator_matrix();
  if (plan != nullptr) f = PlanTables::of(*plan).project(f);
  const Vector values = eigenvalues(hermitian_part(f));
  const double contrary = std::max(-values.minCoeff(), 0.0), noise = relative.noise_level();
  // In free space the paper's level stands.
  const double level = known_.box ? std::max(noise, contrary_margin * contrary) : noise;
  return {with_noise_level(relative, level), std::max(values.maxCoeff(), 0.0), contrary, noise};
}

std::optional<std::string> Inspection::unchanged(const std::optional<Evidence>& evidence) const {
  if (std::none_of(changes_.begin(), changes_.end(),
                   [](const Change& change) { return change.significant; }))
    return "no flaw was found: the data match the known object to within their noise";
  if (!evidence || !baselines_.empty() || changes_.size() > 1) return std::nullopt;
  const auto [least, most] = std::minmax(evidence->along, evidence->contrary);
  const double share = most / changes_.front().known_size;
  if (share > plausible_error || most > one_sided * least) return std::nullopt;
  return message("no flaw was found: the data differ from the known object's by ",
                 percent(share, 1),
                 ", in both signs, as an inexact description of it makes them. A measured baseline "
                 "would show smaller flaws");
}

Doubts Inspection::judge(const Evidence& evidence, double energy, double unexplained) const {
  const FarField& data = evidence.data;
  const double gamma = unitarity_constant(data.k(), data.directions().dimension());
  const char* or_other =
      baselines_.empty() ? ", or the known object is not the one that was measured" : "";
  const double chord = gamma * spectral_norm(data.operator_matrix());
  if (chord > linear_chord)
    return {Doubt{doubt_codes::change_too_large,
                  message("the change is too large to linearise", or_other,
                          ": it turns a wave's phase by ",
                          std::lround(360 / pi * std::asin(std::min(chord / 2, 1.0))),
                          " degrees, so the image may be wrong. Use the method 'refined', or a "
                          "lower frequency")}};
  const double explicable = telling_noise * evidence.noise;
  if (evidence.contrary > std::max(explicable, one_sided * evidence.along))
    return {Doubt{doubt_codes::sign_contradicted,
                  message("the data contradict the sign of q_min: they show a ",
                          settings_.q_min > 0 ? "fall" : "rise",
                          " of the contrast. With a known object, q_min is the change")}};
  if (evidence.contrary > std::max(explicable, telling_share * evidence.along))
    return {
        Doubt{doubt_codes::both_signs_needed,
              message("the data show changes of both signs, where this method assumes one. Use the "
                      "method 'refined' with --both-signs. The object may also have moved",
                      or_other)}};
  const double noise = square(evidence.noise / level_of_unit_noise(data.directions().size())) *
                       as_real(data.u_inf().size());
  if (unexplained - noise <= unexplained_share * std::max(energy - noise, noise)) return {};
  return {Doubt{doubt_codes::poor_linear_fit,
                message("the image leaves much of the change unexplained (relative misfit ",
                        significant(std::sqrt(unexplained / energy), 2),
                        "), so it may be wrong. The flaw may absorb, lie outside the region, or be "
                        "far stronger than q_min; try the method 'refined'")}};
}

Result Inspection::image(const Plan& plan) const {
  const Evidence evidence = weigh(relative(), &plan);
  const std::optional<std::string> note = unchanged(evidence);
  Settings settings = settings_;
  if (note) settings.linearization = Linearization::born;
  auto [result, energy, unexplained] =
      image_from_far_field(note ? without_signal(evidence.data) : evidence.data, plan, settings);
  result.noise_level = evidence.data.noise_level();
  if (note) {
    // The bounds of pure noise are large too, where the pixels are small.
    result.support.setZero();
    if (result.misfit && !evidence.data.u_inf().isZero(0)) {
      result.sample_fits[0].data = evidence.data.operator_matrix();
      result.misfit = 1;
    }
  } else if (judge_modes(plan).empty()) {
    result.doubts = joined(result.doubts, judge(evidence, energy, unexplained));
  }
  if (known_.absorbs && !note) {
    const FarField own(plan.k(), plan.directions(),
                       known_.simulate(samples_of(evidence.data)).samples);
    if (const double share = absorbed_share(own); share > tolerated_absorption)
      result.doubts.push_back(
          {doubt_codes::outside_theory,
           message("the method '", name_of(settings_.method),
                   "' is for a lossless known object, and this one absorbs ", percent(share),
                   " of the energy that it takes, so the image may be wrong. Use the method "
                   "'refined'")});
  }
  return finished(std::move(result), note);
}

ConvexProgram Inspection::program(const Plan& plan) const {
  const Evidence evidence = weigh(relative(), &plan);
  ConvexProgram program = program_of(evidence.data, plan, settings_);
  if (unchanged(evidence)) program.linearized.setZero();
  return program;
}

Result Inspection::fit(const Grid& grid, const std::optional<Plan>& plan) const {
  std::optional<Evidence> evidence;
  if (const std::optional<FarField>& far_field = changes_.front().relative)
    evidence = weigh(*far_field, nullptr);
  std::vector<Measurement> differences;
  differences.reserve(changes_.size());
  for (const Change& change : changes_) differences.push_back(change.difference);
  const std::optional<std::string> note = unchanged(evidence);
  Result result = result_of(
      note ? no_change(differences, grid)
           : fit_change(differences, evidence ? std::optional(evidence->data) : std::nullopt, grid,
                        plan, settings_),
      settings_.q_min);
  result.noise_level =
      evidence ? evidence->noise : equivalent_noise_level(differences.front(), grid);
  return finished(std::move(result), note);
}

Result Inspection::finished(Result result, const std::optional<std::string>& note) const {
  result.completion_misfit = changes_.front().completion_misfit;
  for (Index set = 0; fitted_factors_ && set < length(changes_); ++set)
    result.factors.push_back(changes_[set].factor);
  if (note) {
    result.notes.push_back(*note);
  } else if (!result.support.any()) {
    result.doubts.push_back(
        {doubt_codes::empty_support,
         "the support is empty, though the data differ from the known object's by more than their "
         "noise: the change is weaker than q_min, is thinner than a pixel, or lies outside the "
         "region"});
  }
  return result;
}

} // namespace monoscat
