#include "linalg/dense.hpp"
#include "linalg/hermitian.hpp"
#include "linear/map/plan_tables.hpp"
#include "runtime/progress.hpp"
#include "runtime/require.hpp"

#include <utility>

namespace monoscat {

Plan::Plan(double k, Directions directions, Grid grid, PlanSettings settings,
           const Progress& progress) {
  const ProgressScope scope(progress);
  tables_ = std::make_shared<const PlanTables>(k, std::move(directions), std::move(grid),
                                               std::move(settings));
}

double Plan::k() const { return tables_->k; }
const Directions& Plan::directions() const { return tables_->directions; }
const Grid& Plan::grid() const { return tables_->grid; }
const PlanSettings& Plan::settings() const { return tables_->settings; }
Index Plan::order() const { return tables_->map().order(); }
const ComplexMatrix& Plan::densities() const { return tables_->densities; }

ComplexMatrix Plan::pixel_matrix(Index pixel) const {
  require(pixel >= 0 && pixel < grid().size(), "pixel ", pixel, " is not one of the grid's 0 to ",
          grid().size() - 1);
  return tables_->map().pixel_matrix(pixel);
}

std::vector<ComplexMatrix> Plan::pixel_matrices(const std::vector<Index>& pixels) const {
  require_memory(32 * as_real(length(pixels)) * square(as_real(order())), "these pixel matrices",
                 "ask for fewer, or use apply and adjoint");
  return each_of(pixels, [&](const Index pixel) { return pixel_matrix(pixel); });
}

ComplexMatrix Plan::apply(const Vector& image) const {
  require_image(image, grid().size(), "the image");
  return tables_->map().apply(image);
}

Vector Plan::adjoint(const ComplexMatrix& matrix) const {
  require_square(matrix, order(), "the matrix");
  return tables_->map().adjoint(matrix);
}

CompressedMap Plan::compressed_map(const Progress& progress) const {
  const ProgressScope scope(progress);
  const PixelBasis& basis = tables_->map().basis();
  const Index n = basis.range.cols();
  CompressedMap map{basis.coordinates, {}};
  for (Index j = 0; j < basis.rank(); ++j)
    map.basis.push_back(
        hermitian_part(congruence(basis.range.adjoint(), basis.matrices.middleCols(j * n, n))));
  return map;
}

} // namespace monoscat
