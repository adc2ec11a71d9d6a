#include "verdict/verdict.hpp"

#include <algorithm>

namespace monoscat {
namespace {

using Codes = std::vector<std::string>;

struct Silence {
  Codes causes, silenced;
};

const std::vector<Silence>& silence_table() {
  using namespace doubt_codes;
  static const std::vector<Silence> table{
      // Such errors spoil every figure of the samples.
      {{antenna_errors, wrong_convention},
       {wrong_convention, samples_unexplained, not_reciprocal, energy_not_conserved,
        absorbing_scatterer, noise_level_contradicted, scatterer_undersampled,
        convention_unconfirmed, outside_region}},
      {{antenna_errors}, {sign_contradicted}},
      // Any richer material fits faulty samples better.
      {{antenna_errors, wrong_convention, real_samples, doubt_codes::direct_wave},
       {both_signs_needed, contrast_below_q_min, polarization_assumed}},
      // Misfit and ripples follow from a contrast that is held too high.
      {{contrast_below_q_min}, {poor_fit, extreme_values, rival_fit, unstable_fit}},
      // An image that misses the data has nothing to tell by its details.
      {{poor_fit}, {extreme_values, rival_fit, unstable_fit}},
      // The search would have gone on.
      {{time_limit_reached}, {empty_support}},
  };
  return table;
}

} // namespace

bool has_code(const Doubts& doubts, const std::string& code) {
  return std::any_of(doubts.begin(), doubts.end(),
                     [&](const Doubt& doubt) { return doubt.code == code; });
}

bool silences(const Doubts& doubts, const std::string& code) {
  for (const auto& [causes, silenced] : silence_table())
    for (const std::string& cause : causes)
      if (has_code(doubts, cause) && std::count(silenced.begin(), silenced.end(), code) > 0)
        return true;
  return false;
}

Doubts unsilenced(const Doubts& doubts, Doubts earlier) {
  const auto before = static_cast<std::ptrdiff_t>(earlier.size());
  for (const Doubt& doubt : doubts)
    if (!silences(earlier, doubt.code)) earlier.push_back(doubt);
  return {earlier.begin() + before, earlier.end()};
}

void Verdict::add(const Doubts& doubts) {
  for (const Doubt& doubt : unsilenced(doubts, doubts_)) {
    doubts_.push_back(doubt);
    if (listener_) listener_(doubt);
  }
}

} // namespace monoscat
