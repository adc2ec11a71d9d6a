// What the physics of real contrasts says about a far field.
#pragma once

#include <monoscat/samples/far_field.hpp>

namespace monoscat {

/// The gamma for which S = I + i gamma F is unitary when the contrast is real.
MONOSCAT_API double unitarity_constant(double k, int dimension);

/// The eigenvalues of (S^H S - I) / gamma: zero without absorption, and negative with it.
MONOSCAT_API Vector energy_excess(const FarField& data);

/// From -1, for a contrast that is surely negative, to 1, for one that is surely positive.
MONOSCAT_API double sign_evidence(const FarField& data);

/// The largest singular value: the norm in which noise levels are stated.
MONOSCAT_API double spectral_norm(const ComplexMatrix& matrix);

} // namespace monoscat
