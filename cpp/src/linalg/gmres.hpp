#pragma once

#include <monoscat/types.hpp>

namespace monoscat {

using LinearOperator = std::function<ComplexVector(const ComplexVector&)>;

/// Restarted GMRES, to a relative residual of `tolerance`, or else SolverError. Eigen's own cannot
/// be cancelled, and takes no plain function.
ComplexVector gmres(const LinearOperator& apply, const ComplexVector& b, double tolerance);

} // namespace monoscat
