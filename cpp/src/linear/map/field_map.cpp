#include "linear/map/field_map.hpp"

#include "experiment/experiment.hpp"
#include "linalg/dense.hpp"
#include "linalg/hermitian.hpp"
#include "linalg/lattice.hpp"
#include "linear/map/free_space_map.hpp"
#include "runtime/parallel.hpp"
#include "runtime/require.hpp"
#include "special/gauss.hpp"

namespace monoscat {
namespace {

/// Gauss's rule errs by under 1% with one point an axis, and one more for so many radians of the
/// wave across the pixel. A pixel that needs more than the most is too wide to show anything.
constexpr double radians_a_point = 1.3;
constexpr Index most_points = 6;
/// The roots leave out this share of the mean trace of an S_m. That only lowers S_m, which keeps
/// the bounds valid, and is less than the error of the fields.
constexpr double dropped_share = 3e-3;
/// The data say nothing of a pixel whose trace is below this share of the mean.
constexpr double unseen_share = 1e-4;
/// Pixels in one product, and the sums that threads share.
constexpr Index block_pixels = 32, strands = 8;

/// Points in each pixel in turn, and the weights of those in one pixel.
struct PixelRule {
  PixelRule(const Grid& grid, double k, Index waves) {
    std::vector<GaussRule> rules;
    std::vector<Vector> centers;
    Steps counts{1, 1, 1};
    for (int axis = 0; axis < grid.dimension(); ++axis) {
      counts[axis] =
          std::min(1 + ceil_index(k * grid.spacing(axis) / radians_a_point), most_points);
      rules.emplace_back(counts[axis]);
      centers.push_back(grid.centers(axis));
    }
    require_memory(64 * as_real(count_of(counts) * grid.size() * waves),
                   "the known object's fields", "use fewer pixels or directions");
    weights.setConstant(count_of(counts), grid.pixel_volume());
    points.resize(grid.size() * weights.size(), grid.dimension());
    for_each_place({}, counts, [&](const Steps& at) {
      const Index node = index_in(counts, at);
      for (int axis = 0; axis < grid.dimension(); ++axis) {
        weights(node) *= rules[axis].weights(at[axis]) / 2;
        for (Index pixel = 0; pixel < grid.size(); ++pixel)
          points(pixel * weights.size() + node, axis) =
              centers[axis](grid.position(pixel)[axis]) +
              grid.spacing(axis) / 2 * rules[axis].nodes(at[axis]);
      }
    });
  }

  Matrix points;
  Vector weights;
};

/// For columns a + i b, pack(v v^H) is (a + b) a^T + (b - a) b^T. Real products then do half the
/// work of complex ones.
struct RealParts {
  explicit RealParts(ComplexMatrixIn v) : left(v.rows(), 2 * v.cols()), right(left) {
    right << v.real(), v.imag();
    left << v.real() + v.imag(), v.imag() - v.real();
  }
  Matrix left, right;
};

} // namespace

FieldMap::FieldMap(const KnownModel& known, double k, const Directions& directions,
                   const Grid& grid)
    : row_length_(grid.pixels(0)) {
  const double inner_k = k * std::sqrt(1 + known.highest_contrast);
  wave_rank_ = free_space_rank(inner_k, grid);
  const PixelRule rule(grid, inner_k, directions.size());
  const ComplexMatrix fields =
      known.simulate(far_experiment(k, directions, Polarization::tm), rule.points).fields;

  // Each root is turned so that its columns fall in length, and the shortest are left out.
  const Index nodes = rule.weights.size();
  const Vector scales = k * directions.weights().cwiseSqrt();
  ComplexMatrix turned(directions.size(), fields.rows());
  Matrix squares(nodes, grid.size());
  parallel_blocks(grid.size(), block_pixels, [&](Index first, Index count) {
    for (Index pixel = first; pixel < first + count; ++pixel) {
      const ComplexMatrix root = scales.asDiagonal() *
                                 fields.middleRows(pixel * nodes, nodes).adjoint() *
                                 rule.weights.cwiseSqrt().asDiagonal();
      const Spectrum eigen = spectrum(complex_product(root, root, Form::adjoint_left));
      turned.middleCols(pixel * nodes, nodes) =
          complex_product(root, eigen.vectors.rowwise().reverse());
      squares.col(pixel) = eigen.values.reverse();
    }
  });
  require(std::isnormal(square(squares.sum())),
          "no wave reaches the region: it lies inside the known object's metal, or its units are "
          "wrong");
  const double allowed = dropped_share * squares.sum() / as_real(grid.size());
  for (rank_ = 1; squares.bottomRows(nodes - rank_).sum() > allowed * as_real(grid.size());)
    ++rank_;
  roots_.resize(directions.size(), rank_ * grid.size());
  for (Index pixel = 0; pixel < grid.size(); ++pixel)
    roots_.middleCols(pixel * rank_, rank_) = turned.middleCols(pixel * nodes, rank_);
}

void FieldMap::project(const ComplexMatrix& densities) {
  roots_ = complex_product(densities, roots_, Form::adjoint_left);
}

Vector FieldMap::exposure() const {
  const Vector traces = roots_.reshaped(order() * rank_, pixels()).colwise().squaredNorm();
  const Vector shares = traces / traces.mean();
  return (shares.array() < unseen_share).select(0, shares);
}

ComplexMatrix FieldMap::pixel_matrix(Index pixel) const {
  return hermitian_part(roots_of(pixel, 1).lazyProduct(roots_of(pixel, 1).adjoint()));
}

ComplexMatrix FieldMap::apply(const Vector& image) const {
  std::vector<Matrix> sums(strands, Matrix::Zero(order(), order()));
  parallel_for(strands, [&](Index strand) {
    for (Index first = strand * block_pixels; first < pixels(); first += strands * block_pixels) {
      const Index count = std::min(block_pixels, pixels() - first);
      RealParts parts(roots_of(first, count));
      for (Index j = 0; j < parts.left.cols(); ++j)
        parts.left.col(j) *= image(first + j / rank_ % count);
      add_product(sums[strand], parts.left, parts.right, Form::transpose_right);
    }
  });
  for (Index strand = 1; strand < strands; ++strand) sums[0] += sums[strand];
  return unpack(sums[0]);
}

Vector FieldMap::adjoint(const ComplexMatrix& matrix) const {
  const Matrix packed = pack(hermitian_part(matrix));
  Vector image = Vector::Zero(pixels());
  parallel_blocks(pixels(), block_pixels, [&](Index first, Index count) {
    const RealParts parts(roots_of(first, count));
    const Matrix half = product(packed, parts.right);
    for (Index j = 0; j < half.cols(); ++j)
      image(first + j / rank_ % count) += parts.left.col(j).dot(half.col(j));
  });
  return image;
}

double FieldMap::estimated_rank() const { return std::min(wave_rank_, PixelMap::estimated_rank()); }

// <S_m, S_n> is |R_m^H R_n|^2.
PixelMap::Gram FieldMap::gram() const {
  Vector diagonal(pixels());
  for (Index m = 0; m < pixels(); ++m)
    diagonal(m) = roots_of(m, 1).adjoint().lazyProduct(roots_of(m, 1)).squaredNorm();
  return {
      diagonal, [this](Index pixel) -> Vector {
        const Vector squares =
            complex_product(roots_, roots_of(pixel, 1), Form::adjoint_left).rowwise().squaredNorm();
        return squares.reshaped(rank_, pixels()).colwise().sum();
      }};
}

RootedMap::Roots FieldMap::roots() const {
  const Vector squares = roots_.colwise().squaredNorm();
  const Vector sizes = squares.reshaped(rank_, pixels()).rowwise().maxCoeff();
  return {sizes.cwiseMax(epsilon * sizes(0)),
          [this](const ComplexMatrix& left, Index row, const Visit& visit) {
            const ComplexMatrix products =
                complex_product(left, roots_of(row * row_length_, row_length_));
            for (Index x = 0; x < row_length_; ++x) visit(x, &products(0, x * rank_));
          }};
}

} // namespace monoscat
