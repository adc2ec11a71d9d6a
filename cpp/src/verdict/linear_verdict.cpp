#include "verdict/linear_verdict.hpp"

#include "linalg/hermitian.hpp"
#include "linear/map/plan_tables.hpp"
#include "linear/methods.hpp"
#include "linear/support.hpp"
#include "multipole/reading.hpp"
#include "runtime/message.hpp"
#include "runtime/numbers.hpp"
#include "runtime/options.hpp"
#include "samples/samples.hpp"

#include <monoscat/samples/identities.hpp>

namespace monoscat {
namespace {

/// Two of three weak modes must have the other sign.
constexpr double contrary_evidence = -1.0 / 3;
/// The chord of an angle of 145 degrees, 2 sin(72.5 degrees). With no phase as large, none is
/// likely to lie just short of a full turn.
constexpr double reversing_chord = 1.9;
/// The chord of an angle of 45 degrees. With no phase as large, each nearly always has the sign of
/// the contrast that made it.
constexpr double unwrapped_chord = 0.77;
/// An eigenvalue shows a sign if it is this many times the noise level.
constexpr double sign_noise_margin = 3;
/// The share of the data's energy that a linear model may leave.
constexpr double linear_energy_share = 0.5;

/// As a share of |F|_2. A lower noise level is tested as the cause of a poor fit.
constexpr double least_linear_error = 0.01;
/// Above this noise level, as a share of |F|_2, too few modes are left for an indicator.
constexpr double indicator_noise = 0.4;
/// With fewer directions than this for each mode, a projection saves under a second.
constexpr Index directions_a_mode = 2;

bool is_explained(const LinearImage& image) {
  return image.unexplained <= linear_energy_share * image.energy;
}

std::string cause_of_linear_misfit(const FarField& data,
                                   const std::function<LinearImage(double)>& with_level) {
  const double size = spectral_norm(data.operator_matrix());
  const double noise = square(sample_noise_of(data)) * as_real(data.u_inf().size());
  if (noise > linear_energy_share * data.operator_matrix().squaredNorm())
    return "The data are mostly noise";
  // The bounds allow for no error but the noise, and a linear model always has one.
  if (const double level = least_linear_error * size; with_level && data.noise_level() < level)
    if (const LinearImage other = with_level(level); is_explained(other))
      return message("The noise level is below the error of the linearisation, which makes the "
                     "bounds too tight. A level of ",
                     significant(level, 2), " lowers the misfit to ",
                     significant(std::sqrt(other.unexplained / other.energy), 2), ": give it with ",
                     options::noise_level);
  return "The scatterer is too strong for the linearisation, has both signs, or lies outside the "
         "region. Only the method 'refined' models the first two";
}

Doubts judge_indicator(const FarField& data) {
  const double share = data.noise_level() / spectral_norm(data.operator_matrix());
  if (share <= indicator_noise) return {};
  return {Doubt{doubt_codes::noisy_indicator,
                message("the noise level is ", percent(share),
                        " of the far field's norm, which leaves too few modes "
                        "for the factorization method, so the support may be wrong")}};
}

} // namespace

Doubts judge_theory(const Measurement& data, Method method) {
  if (method == Method::probe && expects_density(data))
    return {Doubt{
        doubt_codes::outside_theory,
        message(
            "the bounds of the method 'probe' hold for sound only if every body has the density "
            "of the host, which the data cannot show. If you know that, say so with ",
            options::equal_density)}};
  // The factorization method's test also holds for TE waves.
  const bool te = data.polarization == Polarization::te && method != Method::factorization;
  if (!te && data.k.imag() == 0) return {};
  return {
      Doubt{doubt_codes::outside_theory,
            message("the method '", name_of(method), "' is for ",
                    te ? "TM waves, and these are TE" : "a lossless host, and this one is lossy",
                    ", so the image may be wrong. Only the method 'refined' models that")}};
}

Doubts judge_sign(const FarField& data, double q_min) {
  if (std::copysign(1.0, q_min) * sign_evidence(data) >= contrary_evidence) return {};
  const bool strong = unitarity_constant(data.k(), data.directions().dimension()) *
                          spectral_norm(data.operator_matrix()) >
                      reversing_chord;
  return {Doubt{
      doubt_codes::sign_contradicted,
      message("the data contradict the sign of q_min: their weak modes indicate a ",
              q_min > 0 ? "negative" : "positive",
              " contrast. Change the sign of q_min, or check the data's conventions",
              strong ? ". Rarely, a scatterer this strong looks so with the right sign" : "")}};
}

Doubts judge_signs(const FarField& data, double q_min) {
  const ComplexMatrix f = data.operator_matrix();
  const double size = spectral_norm(f);
  if (unitarity_constant(data.k(), data.directions().dimension()) * size > unwrapped_chord)
    return judge_sign(data, q_min);
  const Vector values = eigenvalues(hermitian_part(f));
  if (std::min(values.maxCoeff(), -values.minCoeff()) <=
      std::max(least_other_sign * size, sign_noise_margin * data.noise_level()))
    return judge_sign(data, q_min);
  return {Doubt{
      doubt_codes::both_signs_needed,
      message("the data show contrast of both signs, where this method assumes one. Use the "
              "method 'refined' with ",
              options::both_signs, ". Rarely, a very strong scatterer of one sign looks so")}};
}

Doubts judge_modes(const Plan& plan) {
  if (!plan.settings().modes || plan.order() == plan.directions().size()) return {};
  const Index needed =
      std::min(PlanTables::of(plan).carried_modes(),
               required_directions(plan.k(), plan.grid().radius(), plan.grid().dimension()));
  if (plan.order() >= needed) return {};
  return {Doubt{doubt_codes::region_undersampled,
                message("too few modes for the region: ", plan.order(), " where about ", needed,
                        " are needed. The image may be blurred or wrong; use ",
                        options::automatic_modes)}};
}

std::optional<std::string> advise_modes(const Plan& plan, Method method) {
  if (plan.settings().modes || plan.order() < many_directions || method != Method::monotonicity)
    return std::nullopt;
  const Index carried = PlanTables::of(plan).carried_modes();
  if (plan.order() < directions_a_mode * carried) return std::nullopt;
  return message("the region carries only ", carried, " modes of the ", plan.order(),
                 " directions, so most of the time would be saved by ", options::automatic_modes);
}

Doubts judge_linear_image(const LinearImage& image, const FarField& data, Method method,
                          const std::function<LinearImage(double)>& with_level) {
  if (method == Method::factorization) return judge_indicator(data);
  if (is_explained(image)) return {};
  return {
      Doubt{doubt_codes::poor_linear_fit,
            message("the linear model leaves most of the data unexplained (relative misfit ",
                    std::sqrt(image.unexplained / image.energy), "), so the image may be wrong. ",
                    cause_of_linear_misfit(data, with_level))}};
}

} // namespace monoscat
