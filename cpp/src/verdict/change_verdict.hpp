// The doubts about the image of a change in a known object.
#pragma once

#include "examine/change.hpp"
#include "linear/image.hpp"
#include "verdict/verdict.hpp"

namespace monoscat {

/// A relative far field, with the extreme eigenvalues of its Hermitian part.
struct Evidence {
  /// Its noise level also covers the eigenvalues of the wrong sign.
  FarField data;
  /// The largest magnitudes with the sign of q_min, and with the other.
  double along, contrary;
  /// The noise level of the samples and the baseline alone.
  double noise;

  bool has_both_signs() const;
  bool has_other_sign() const;
};

/// Whether the measured baselines have bad samples, and are those of the known object.
Doubts judge_baselines(const std::vector<Change>& changes);
/// `simulated` is whether the baseline was.
Doubts judge_change(const Evidence& evidence, const LinearImage& image, double q_min,
                    bool simulated);
Doubt other_sign_doubt(double q_min, bool may_be_other_object);
/// The doubt about a linear method, from the far field of a known object that absorbs.
Doubts judge_known_loss(const FarField& known, Method method);
/// Where the data do differ from the known object's.
Doubts judge_change_support(const Mask& support);

} // namespace monoscat
