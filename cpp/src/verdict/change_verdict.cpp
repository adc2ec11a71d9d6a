// The constants were set on the objects of bench/flaws.py with seeds from 1000 up.
#include "verdict/change_verdict.hpp"

#include "linear/methods.hpp"
#include "runtime/message.hpp"
#include "runtime/numbers.hpp"
#include "runtime/options.hpp"
#include "samples/defects.hpp"
#include "samples/samples.hpp"

#include <monoscat/samples/identities.hpp>

namespace monoscat {
namespace {

/// An object whose samples are this far from the baseline has other fields inside, which misplace a
/// flaw.
constexpr double largest_mismatch = 0.2;
/// One sign rules if its eigenvalues are this many times those of the other.
constexpr double one_sided = 2.5;
/// Eigenvalues of the wrong sign are significant from this many times the noise level.
constexpr double significant_noise = 2;
/// They must also reach this share of those of the right sign.
constexpr double significant_share = 0.25;
/// The chord of an angle of 70 degrees. A change that turns any wave's phase further also bends the
/// waves within it.
constexpr double linear_chord = 1.15;
/// The share of the change's energy, beyond the noise, that the linear model may leave.
constexpr double unexplained_share = 0.4;
/// The known object may absorb this share of the energy that it takes from the waves.
constexpr double tolerated_absorption = 0.05;

const char* or_other_object(bool simulated) {
  return simulated ? ". Or the object that was measured is not quite the known one" : "";
}

} // namespace

bool Evidence::has_both_signs() const {
  return std::max(along, contrary) <= one_sided * std::min(along, contrary);
}

bool Evidence::has_other_sign() const {
  return contrary > std::max(significant_noise * noise, one_sided * along);
}

Doubts judge_baselines(const std::vector<Change>& changes) {
  Doubts doubts;
  for (const Change& change : changes) {
    const std::string place =
        changes.size() > 1 ? message("at k = ", change.difference.k.real(), ", ") : "";
    if (const std::optional<Doubt>& bad = change.doubt_of_baseline)
      doubts.push_back({bad->code, place + "in the baseline, " + bad->text});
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

Doubt other_sign_doubt(double q_min, bool may_be_other_object) {
  return {doubt_codes::sign_contradicted,
          message("the data contradict the sign of q_min: they show a ",
                  q_min > 0 ? "fall" : "rise",
                  " of the contrast. With a known object, q_min is the change",
                  or_other_object(may_be_other_object))};
}

Doubts judge_change(const Evidence& evidence, const LinearImage& image, double q_min,
                    bool simulated) {
  const FarField& data = evidence.data;
  const double chord = unitarity_constant(data.k(), data.directions().dimension()) *
                       spectral_norm(data.operator_matrix());
  if (chord > linear_chord)
    return {
        Doubt{doubt_codes::change_too_large,
              message("the change is too large to linearise: it turns a wave's phase by at least ",
                      std::lround(360 / pi * std::asin(std::min(chord / 2, 1.0))),
                      " degrees, so the image may be wrong. Only the method 'refined' models that",
                      or_other_object(simulated))}};
  if (evidence.has_other_sign()) return {other_sign_doubt(q_min, simulated)};
  if (evidence.contrary >
      std::max(significant_noise * evidence.noise, significant_share * evidence.along))
    return {Doubt{doubt_codes::both_signs_needed,
                  message("the data show changes of both signs, where this method assumes one. "
                          "Unless the object has moved, use the "
                          "method 'refined' with ",
                          options::both_signs, or_other_object(simulated))}};
  const double noise = square(evidence.noise / level_of_unit_noise(data.directions().size())) *
                       as_real(data.u_inf().size());
  if (image.unexplained - noise <= unexplained_share * std::max(image.energy - noise, noise))
    return {};
  return {Doubt{doubt_codes::poor_linear_fit,
                message("the image leaves much of the change unexplained (relative misfit ",
                        significant(std::sqrt(image.unexplained / image.energy), 2),
                        "), so it may be wrong. The flaw may absorb, lie outside the region, or be "
                        "far stronger than q_min",
                        or_other_object(simulated))}};
}

Doubts judge_known_loss(const FarField& known, Method method) {
  const double share = absorbed_share(known);
  if (share <= tolerated_absorption) return {};
  return {Doubt{doubt_codes::outside_theory,
                message("the method '", name_of(method),
                        "' is for a lossless known object, and this one absorbs ", percent(share),
                        " of the energy that it takes, so the image may be wrong. Only the method "
                        "'refined' models that")}};
}

Doubts judge_change_support(const Mask& support) {
  if (support.any()) return {};
  return {Doubt{
      doubt_codes::empty_support,
      "the support is empty, though the data differ from the known object's by more than their "
      "noise: the change may be weaker than q_min, thinner than a pixel, or outside the region"}};
}

} // namespace monoscat
