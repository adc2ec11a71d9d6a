#include "linear/map/plan_tables.hpp"

#include "linalg/dense.hpp"
#include "linalg/hermitian.hpp"
#include "linalg/reflections.hpp"
#include "linalg/skeleton.hpp"
#include "linear/map/field_map.hpp"
#include "runtime/progress.hpp"
#include "runtime/require.hpp"
#include "samples/random_errors.hpp"

#include <utility>

namespace monoscat {
namespace {

/// A mode is carried down to this share of the largest eigenvalue. What a scatterer sends into a
/// weaker mode is below most noise.
constexpr double carried_share = 1e-4;
/// The accuracy of the skeleton, relative to the weakest density's wave.
constexpr double skeleton_accuracy = 1e-2;

/// The Herglotz densities whose waves are strongest in the region: the leading eigenvectors of the
/// sum of all S_m. For a disk or a ball they are the circular or the spherical harmonics.
struct Modes {
  /// `energy` is that sum. With a count of 0, as many are taken as the region carries.
  Modes(const ComplexMatrix& energy, Index count);

  /// Orthonormal columns, with the weights of the directions.
  ComplexMatrix densities;
  /// How many the region carries.
  Index carried;
  /// A few of the directions, whose waves give those of the densities in the region.
  Skeleton skeleton;
};

Modes::Modes(const ComplexMatrix& energy, Index count) {
  const ComplexMatrix root = pivoted_root(energy, finest_skeleton).lower;
  const Spectrum eigen = spectrum(complex_gram(root));
  const Vector shares = eigen.values.reverse() / eigen.values.maxCoeff();
  carried = (shares.array() > carried_share).count();
  if (count == 0) count = carried;

  // Past the rank of the sum, any densities are as good as any others.
  const Index found = std::min(count, shares.size());
  ComplexMatrix columns = gaussian_matrix(energy.rows(), count, 0);
  columns.leftCols(found) =
      complex_product(root, eigen.vectors.rightCols(found).rowwise().reverse());
  densities = orthogonalize(columns).orthonormal;
  const double accuracy = skeleton_accuracy * std::sqrt(std::max(shares(found - 1), 0.0));
  skeleton = skeleton_of(pivoted_root(energy, std::max(accuracy, finest_skeleton)));
}

ComplexMatrix free_space_energy(double k, const Directions& directions, const Grid& grid) {
  return FreeSpaceMap(k, directions.vectors(), directions.weights(), Grid(grid.region(), 1))
      .pixel_matrix(0);
}

} // namespace

PlanTables::PlanTables(double wave_number, Directions rule, Grid region, PlanSettings choices)
    : k(wave_number), directions(std::move(rule)), grid(std::move(region)),
      settings(std::move(choices)), exposure(Vector::Ones(grid.size())) {
  require_wave_number(k);
  require_same_dimension(grid.dimension(), directions.dimension());
  const Index count = settings.modes.value_or(directions.size());
  require(count >= 0, "the number of modes must be positive, got ", count);
  require(count <= directions.size(), count, " modes are more than the ", directions.size(),
          " directions can tell apart");

  std::unique_ptr<FieldMap> fields;
  if (settings.known && KnownModel::of(*settings.known).box) {
    const KnownModel& known = KnownModel::of(*settings.known);
    known.require_dimension(grid.dimension());
    fields = std::make_unique<FieldMap>(known, k, directions, grid);
    exposure = fields->exposure();
  }
  std::optional<Modes> modes;
  if (settings.modes) {
    modes.emplace(fields ? fields->apply(Vector::Ones(grid.size()))
                         : free_space_energy(k, directions, grid),
                  count);
    densities = modes->densities;
    carried_ = modes->carried;
  }
  if (fields) {
    if (modes) fields->project(densities);
    map_ = std::move(fields);
    return;
  }
  auto translates =
      modes ? std::make_unique<FreeSpaceMap>(k, directions.vectors()(modes->skeleton.columns, all),
                                             directions.weights()(modes->skeleton.columns), grid,
                                             complex_product(modes->skeleton.mix, densities))
            : std::make_unique<FreeSpaceMap>(k, directions.vectors(), directions.weights(), grid);
  free_space_ = translates.get();
  map_ = std::move(translates);
}

ComplexMatrix PlanTables::project(const ComplexMatrix& matrix) const {
  return densities.size() > 0 ? congruence(densities, matrix) : matrix;
}

ComplexMatrix PlanTables::lift(const ComplexMatrix& matrix) const {
  return densities.size() > 0 ? congruence(densities.adjoint(), matrix) : matrix;
}

Index PlanTables::carried_modes() const {
  if (carried_) return *carried_;
  return Modes(free_space_ != nullptr ? free_space_energy(k, directions, grid)
                                      : map_->apply(Vector::Ones(grid.size())),
               1)
      .carried;
}

void require_plan_matches(const Plan& plan, const FarField& data) {
  require(std::abs(plan.k() / data.k() - 1) < 1e-12, "the plan is for k = ", plan.k(),
          ", but the data have k = ", data.k());
  const Directions &planned = plan.directions(), &given = data.directions();
  require(planned.size() == given.size() && planned.dimension() == given.dimension() &&
              planned.vectors().isApprox(given.vectors(), 1e-12) &&
              planned.weights().isApprox(given.weights(), 1e-12),
          "the plan was made for other directions than the data's");
}

Plan::Plan(double k, Directions directions, Grid grid, PlanSettings settings,
           const Progress& progress) {
  const ProgressScope scope(progress);
  require_few_pixels(grid);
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
