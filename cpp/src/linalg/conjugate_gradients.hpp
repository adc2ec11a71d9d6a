// M. Hestenes and E. Stiefel, J. Res. Natl. Bur. Stand. 49 (1952) 409.
#pragma once

#include "linalg/hermitian.hpp"
#include "runtime/numbers.hpp"

#include <utility>

namespace monoscat {

/// Preconditioned conjugate gradients for a positive definite map, on a Vector or a ComplexMatrix.
/// The caller keeps the solution: take(stride, direction, gain, residual) adds stride times
/// direction to it. The gain is twice the fall of the quadratic. `take` returns the least product
/// of the residual and the preconditioned residual that is worth another step, or infinity to stop.
template <class Values, class Apply, class Precondition, class Take>
void conjugate_gradients(Values residual, int most_steps, const Apply& apply,
                         const Precondition& precondition, const Take& take) {
  const auto pairing = [](const Values& a, const Values& b) {
    if constexpr (std::is_same_v<Values, Vector>)
      return a.dot(b);
    else
      return inner(a, b);
  };
  Values direction = Values::Zero(residual.rows(), residual.cols());
  double energy = 1, least_energy = 0;
  for (int step = 0; step < most_steps && least_energy < infinity; ++step) {
    const Values preconditioned = precondition(residual);
    const double before = std::exchange(energy, pairing(residual, preconditioned));
    if (!(energy > least_energy)) return;
    direction = preconditioned + energy / before * direction;
    const Values image = apply(direction);
    const double curvature = pairing(direction, image), stride = energy / curvature;
    if (!(curvature > 0)) return;
    residual -= stride * image;
    least_energy = take(stride, direction, stride * energy, residual);
  }
}

} // namespace monoscat
