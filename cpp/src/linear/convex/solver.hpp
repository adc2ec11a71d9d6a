#pragma once

#include "linear/convex/program.hpp"

#include <monoscat/linear/convex.hpp>

namespace monoscat {

/// These do what their public namesakes do.
ConvexSolution solve(const MappedProgram& program, const ConvexSettings& settings);
double objective(const MappedProgram& program, const Vector& image);
ConvexSolution certify(const MappedProgram& program, const Vector& image,
                       const ComplexMatrix& eigenvalue_multiplier,
                       const ComplexMatrix& norm_multiplier);

} // namespace monoscat
