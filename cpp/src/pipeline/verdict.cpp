#include "pipeline/verdict.hpp"

#include "inverse/support.hpp"
#include "runtime/message.hpp"
#include "runtime/numbers.hpp"

#include <monoscat/data/identities.hpp>

namespace monoscat {
namespace {

/// The estimated radius has a wide margin, so it must be this many times the region's reach.
constexpr double outside_factor = 1.8;
/// Two of three weak modes must have the other sign.
constexpr double contrary_evidence = -1.0 / 3;
/// The share of the data's energy that a linear model may leave.
constexpr double linear_energy_share = 0.5;

/// A refinement's misfit may be `factor` times the noise's, plus `model_error`.
struct Allowance {
  double factor, model_error;
};
/// All must hold. The first rules for clean data, and the second for noisy ones. By the third, a
/// fit that leaves half of the energy is poor whatever the noise.
constexpr std::array<Allowance, 3> allowances{{{3, 0.03}, {1.2, 0.15}, {0, 0.7}}};

/// The distance from the origin to the farthest corner.
double reach_of(const Grid& grid) {
  double reach = 0;
  for (int axis = 0; axis < grid.dimension(); ++axis)
    reach = std::hypot(reach, std::max(std::abs(grid.lower(axis)), std::abs(grid.upper(axis))));
  return reach;
}

} // namespace

std::vector<std::string> texts_of(const Doubts& doubts) {
  std::vector<std::string> texts;
  texts.reserve(doubts.size());
  for (const Doubt& doubt : doubts) texts.push_back(doubt.text);
  return texts;
}

Doubts judge_settings(const FarField& data, double scatterer_radius, const Grid& grid,
                      const Settings& settings) {
  Doubts doubts;
  if (scatterer_radius > outside_factor * reach_of(grid))
    doubts.push_back(
        {doubt_codes::outside_region,
         message("the scatterer seems to reach ", significant(scatterer_radius, 3),
                 " from the origin, well outside the region: check the region, k and the units")});
  const Index needed =
      required_directions(data.k(), settings.radius.value_or(grid.radius()), grid.dimension());
  if (data.directions().size() < needed)
    doubts.push_back(
        {doubt_codes::region_undersampled,
         message(
             "too few directions for the region: ", data.directions().size(), " where about ",
             needed,
             " are needed. The image may show ghosts; use a smaller region or more directions")});
  if (std::copysign(1.0, settings.q_min) * sign_evidence(data) < contrary_evidence)
    doubts.push_back(
        {doubt_codes::sign_contradicted,
         message("the data contradict the sign of q_min: their weak modes indicate a ",
                 settings.q_min > 0 ? "negative" : "positive",
                 " contrast. Change the sign of q_min, or check the data's conventions")});
  return doubts;
}

Doubts judge_linear_fit(double misfit) {
  if (square(misfit) <= linear_energy_share) return {};
  return {Doubt{
      doubt_codes::poor_linear_fit,
      message("the linear model leaves most of the data unexplained (relative misfit ", misfit,
              "), so the image may be wrong. The scatterer is too strong for the linearisation, "
              "or lies outside the region; try the method 'refined'")}};
}

Doubts judge_refinement(const Refinement& refinement, double q_min) {
  Doubts doubts;
  if (!contrast_support(refinement.image, q_min).any())
    doubts.push_back(
        {doubt_codes::collapsed_fit, "the refinement collapsed: no pixel reaches half of q_min"});
  const auto holds = [&](const Allowance& allowance) {
    return refinement.misfit <=
           allowance.factor * refinement.expected_misfit + allowance.model_error;
  };
  if (!std::all_of(allowances.begin(), allowances.end(), holds))
    doubts.push_back(
        {doubt_codes::poor_fit,
         message("the refinement left a misfit of ", refinement.misfit,
                 " where the noise explains ", refinement.expected_misfit,
                 " (starts tried: ", refinement.starts,
                 "), so the image may be wrong. Check the region, the sign of q_min and the data's "
                 "conventions, or add data at a lower frequency")});
  return doubts;
}

Doubts judge_support(const Mask& support) {
  if (support.any()) return {};
  return {Doubt{doubt_codes::empty_support,
                "the support is empty: check the region, q_min and the noise level"}};
}

} // namespace monoscat
