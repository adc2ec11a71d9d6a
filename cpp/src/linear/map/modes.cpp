#include "linear/map/modes.hpp"

#include "linalg/dense.hpp"
#include "linalg/hermitian.hpp"
#include "linalg/reflections.hpp"
#include "samples/random_errors.hpp"

namespace monoscat {
namespace {

/// A mode is carried down to this share of the largest eigenvalue. What a scatterer sends into a
/// weaker mode is below most noise.
constexpr double carried_share = 1e-4;
/// The accuracy of the skeleton, relative to the weakest density's wave.
constexpr double skeleton_accuracy = 1e-2;

} // namespace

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

} // namespace monoscat
