// The public convex program: the solver on a Plan's pixel map.
#include "linear/convex/solver.hpp"
#include "linear/map/plan_tables.hpp"
#include "runtime/progress.hpp"

namespace monoscat {
namespace {

MappedProgram mapped(const ConvexProgram& program) {
  return {PlanTables::of(program.plan).map(), program.linearized, program.upper, program.alpha};
}

} // namespace

ConvexSolution solve(const ConvexProgram& program, const ConvexSettings& settings,
                     const Progress& progress) {
  return solve(PlanTables::of(program.plan).map(), program.linearized, program.upper, program.alpha,
               settings, progress);
}

ConvexSolution solve(const PixelMap& map, const ComplexMatrix& linearized, const Vector& upper,
                     double alpha, const ConvexSettings& settings, const Progress& progress) {
  const ProgressScope scope(progress);
  return solve(MappedProgram{map, linearized, upper, alpha}, settings);
}

double objective(const ConvexProgram& program, const Vector& image) {
  return objective(mapped(program), image);
}

ConvexSolution certify(const ConvexProgram& program, const Vector& image,
                       const ComplexMatrix& eigenvalue_multiplier,
                       const ComplexMatrix& norm_multiplier) {
  return certify(mapped(program), image, eigenvalue_multiplier, norm_multiplier);
}

} // namespace monoscat
