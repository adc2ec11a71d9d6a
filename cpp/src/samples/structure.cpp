// Smooth errors are alike at neighbouring receivers. Errors with few causes leave the smaller
// singular values to the noise, and those are compared with the ones of scrambled errors: D. Hong,
// Y. Sheng and E. Dobriban, arXiv:2012.02985 (2020).
#include "samples/structure.hpp"

#include "geometry/cells.hpp"
#include "linalg/dense.hpp"
#include "linalg/hermitian.hpp"
#include "runtime/numbers.hpp"
#include "samples/missing.hpp"
#include "samples/random_errors.hpp"

#include <algorithm>

namespace monoscat {
namespace {

/// Neighbours are alike above this correlation, plus correlation_deviations standard deviations.
constexpr double least_correlation = 0.15, correlation_deviations = 3;
/// The logarithm of the share from the singular values scatters by about 2 over the root of the
/// number of samples. It must be below zero by this over that root.
constexpr double rank_significance = 10;
/// What a fit leaves has a low rank in any case if it takes more than this share of the degrees of
/// freedom.
constexpr double most_used_share = 0.5;
/// The singular values are those of a block with at most this many rows and columns.
constexpr Index largest_block = 192;
/// In a block with fewer lines or fewer samples, they scatter too much.
constexpr Index smallest_block = 6;
constexpr double fewest_samples = 200;

double share_unlike_neighbours(const ComplexMatrix& errors, const Ports& receivers,
                               double freedom) {
  double overlap = 0;
  for (Index i = 0; i < errors.rows(); ++i) {
    Vector distances =
        (receivers.coordinates.rowwise() - receivers.coordinates.row(i)).rowwise().squaredNorm();
    distances(i) = infinity;
    Index nearest = 0;
    distances.minCoeff(&nearest);
    overlap += errors.row(i).dot(errors.row(nearest)).real();
  }
  const double correlation = overlap / errors.squaredNorm();
  return correlation > least_correlation + correlation_deviations / std::sqrt(freedom)
             ? std::max(1 - correlation, 0.0)
             : 1;
}

/// Without the rows and columns that have no samples.
ComplexMatrix block_of(const ComplexMatrix& errors) {
  const auto first_filled = [](const Vector& sums) {
    Cells lines = nonzero_cells(sums);
    lines.resize(std::min(length(lines), largest_block));
    return lines;
  };
  return errors(first_filled(errors.rowwise().squaredNorm()),
                first_filled(errors.colwise().squaredNorm()));
}

/// The share of the energy in the smaller half of the singular values.
double lower_half(const ComplexMatrix& errors) {
  const ComplexMatrix block = block_of(errors);
  const Vector squares = eigenvalues(
      complex_gram(block.rows() < block.cols() ? ComplexMatrix(block.adjoint()) : block));
  return squares.head(squares.size() / 2).sum() / squares.sum();
}

double share_of_full_rank(const ComplexMatrix& errors, const Projection& fit) {
  const ComplexMatrix block = block_of(errors);
  const double count = as_real((block.array() != 0.0).count());
  if (std::min(block.rows(), block.cols()) < smallest_block || count < fewest_samples) return 1;
  const double found = lower_half(errors), limit = std::exp(-rank_significance / std::sqrt(count));
  const ComplexMatrix noise =
      errors.cwiseProduct(phases_of(gaussian_matrix(errors.rows(), errors.cols(), 0)));
  double usual = lower_half(noise);
  if (fit.leftover && found < limit * usual) usual = lower_half(fit.leftover(noise));
  // Where most samples are missing, even noise has too low a rank.
  return usual > std::sqrt(epsilon) && found < limit * usual ? std::max(found, 0.0) / usual : 1;
}

} // namespace

double unstructured_share(const ComplexMatrix& errors, const Ports& receivers,
                          const Projection& fit) {
  const double count = as_real((errors.array() != 0.0).count());
  if (!(count > fit.used)) return 1;
  return std::min(share_unlike_neighbours(errors, receivers, count - fit.used),
                  fit.used > most_used_share * count ? 1 : share_of_full_rank(errors, fit));
}

} // namespace monoscat
