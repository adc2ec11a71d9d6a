// Quadrature for the logarithm in the kernels. Both rules give the weights for log(4 sin^2(t / 2)),
// less the trapezoidal rule's, by the offset of the nodes.
#pragma once

#include <monoscat/types.hpp>

namespace monoscat {

/// Exact for the trigonometric polynomials that the nodes hold.
Vector global_corrections(Index count);

/// For a lossy region, where the logarithm's factor J_n grows as H_n fades. The weights fall faster
/// than it grows, so few digits cancel. `decay` is the most that Im k r changes from node to node.
Vector local_corrections(Index count, double decay);

} // namespace monoscat
