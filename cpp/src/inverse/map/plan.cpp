#include "inverse/map/free_space_map.hpp"
#include "linalg/dense.hpp"
#include "linalg/hermitian.hpp"
#include "runtime/progress.hpp"
#include "runtime/require.hpp"

#include <utility>

namespace monoscat {

void require_plan_matches(const Plan& plan, const FarField& data) {
  require(std::abs(plan.k() / data.k() - 1) < 1e-12, "the plan is for k = ", plan.k(),
          ", but the data have k = ", data.k());
  const Directions &planned = plan.directions(), &given = data.directions();
  require(planned.size() == given.size() && planned.dimension() == given.dimension() &&
              planned.vectors().isApprox(given.vectors(), 1e-12) &&
              planned.weights().isApprox(given.weights(), 1e-12),
          "the plan was made for other directions than the data's");
}

Plan::Plan(double k, Directions directions, Grid grid)
    : tables_(std::make_shared<const PlanTables>(k, std::move(directions), std::move(grid))) {}

double Plan::k() const { return tables_->k; }
const Directions& Plan::directions() const { return tables_->directions; }
const Grid& Plan::grid() const { return tables_->grid; }

ComplexMatrix Plan::pixel_matrix(Index pixel) const {
  require(pixel >= 0 && pixel < grid().size(), "pixel ", pixel, " is not one of the grid's 0 to ",
          grid().size() - 1);
  return tables_->pixel_matrix(pixel);
}

std::vector<ComplexMatrix> Plan::pixel_matrices(const std::vector<Index>& pixels) const {
  require_memory(32 * as_real(length(pixels)) * square(as_real(directions().size())),
                 "these pixel matrices", "ask for fewer, or use apply and adjoint");
  std::vector<ComplexMatrix> matrices;
  matrices.reserve(pixels.size());
  for (const Index pixel : pixels) matrices.push_back(pixel_matrix(pixel));
  return matrices;
}

ComplexMatrix Plan::apply(const Vector& image) const {
  require_image(image, grid().size(), "the image");
  return tables_->apply(image);
}

Vector Plan::adjoint(const ComplexMatrix& matrix) const {
  require_square(matrix, directions().size(), "the matrix");
  return tables_->adjoint(matrix);
}

CompressedMap Plan::compressed_map(const Progress& progress) const {
  const ProgressScope scope(progress);
  const PixelBasis& basis = tables_->basis();
  const Index n = basis.range.cols();
  CompressedMap map{basis.coordinates, {}};
  for (Index j = 0; j < basis.rank(); ++j)
    map.basis.push_back(
        hermitian_part(congruence(basis.range.adjoint(), basis.matrices.middleCols(j * n, n))));
  return map;
}

} // namespace monoscat
