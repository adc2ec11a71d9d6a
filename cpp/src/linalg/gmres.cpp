// Y. Saad and M. Schultz, SIAM J. Sci. Stat. Comput. 7 (1986) 856, in the flexible form of Y. Saad,
// SIAM J. Sci. Comput. 14 (1993) 461. Arnoldi's process gives A Z_n = Q_(n+1) H. Givens rotations
// make H triangular, and the last entry of the rotated right side is the least |b - A x| over the
// span of Z_n.
#include "linalg/gmres.hpp"

#include "linalg/kernels.hpp"

#include <Eigen/Jacobi>

namespace monoscat {
namespace {

/// What one cycle in single precision can gain.
constexpr double single_gain = 1e-5;
/// A lane that has gained this much has only rounding left, and stops.
constexpr double exhausted = 1e-7;

using ByLane = Eigen::Array<Complex, lane_count, 1, Eigen::DontAlign>;
using RealByLane = Eigen::Array<double, lane_count, 1, Eigen::DontAlign>;

ByLane inner(const Bundle<float>& x, const Bundle<float>& y) {
  // Longer sums would lose digits in single precision.
  constexpr Index run = 256;
  ByLane sum = ByLane::Zero();
  for (Index first = 0; first < length(x); first += run) {
    Lanes<float> part;
    kernels().inner_products(&x[first], &y[first], std::min(run, length(x) - first), part);
    for (int lane = 0; lane < lane_count; ++lane) sum(lane) += Complex(lane_of(part, lane));
  }
  return sum;
}

void add_multiple(const ByLane& factors, const Bundle<float>& x, Bundle<float>& y) {
  Lanes<float> lanes;
  for (int lane = 0; lane < lane_count; ++lane) set_lane(lanes, lane, factors(lane));
  kernels().add_multiples(lanes, x.data(), y.data(), length(x));
}

/// The sum of the first vectors, with one row of weights for each and a column for each lane.
Bundle<float> sum_of(const std::vector<Bundle<float>>& vectors, const ComplexMatrix& weights) {
  Bundle<float> sum(vectors[0].size(), Lanes<float>{});
  for (Index i = 0; i < weights.rows(); ++i)
    add_multiple(weights.row(i).transpose(), vectors[i], sum);
  return sum;
}

RealByLane reciprocal(const RealByLane& sizes) { return (sizes > 0).select(1 / sizes, 0); }

/// The least-squares problem of one lane, whose right side has norm 1.
class Projection {
public:
  double residual() const { return std::abs(rotated_.back()); }

  /// Takes the next column of H.
  void extend(ComplexVector column) {
    const Index n = length(columns_);
    for (Index i = 0; i < n; ++i) column.applyOnTheLeft(i, i + 1, rotations_[i].adjoint());
    auto& rotation = rotations_.emplace_back();
    rotation.makeGivens(column(n), column(n + 1));
    column.applyOnTheLeft(n, n + 1, rotation.adjoint());
    columns_.push_back(std::move(column));
    rotated_.emplace_back(0);
    Eigen::Map<ComplexVector>(rotated_.data(), n + 2).applyOnTheLeft(n, n + 1, rotation.adjoint());
  }

  /// The weights of Z in the solution, and of Q in its residual.
  void solve(Eigen::Ref<ComplexVector> solution, Eigen::Ref<ComplexVector> left) const {
    const Index n = length(columns_);
    solution.head(n) = Eigen::Map<const ComplexVector>(rotated_.data(), n);
    left(n) = rotated_.back();
    for (Index j = n - 1; j >= 0; --j) {
      solution(j) /= columns_[j](j);
      solution.head(j) -= Complex(solution(j)) * columns_[j].head(j);
      left.applyOnTheLeft(j, j + 1, rotations_[j]);
    }
  }

private:
  std::vector<ComplexVector> columns_;
  std::vector<Eigen::JacobiRotation<Complex>> rotations_;
  std::vector<Complex> rotated_{1};
};

struct Cycle {
  Bundle<float> step, residual;
  Index iterations;
};

/// Lowers residuals of norm 1 to these targets. A lane whose target is 1 or more rests.
Cycle run_cycle(const LinearSystem& system, Bundle<float> residual, const RealByLane& targets,
                Index most) {
  std::vector<Bundle<float>> basis, directions;
  basis.push_back(std::move(residual));
  std::array<Projection, lane_count> projections;
  Index n = 0;
  for (bool done = false; !done && n < most; ++n) {
    if (system.preconditioner) directions.push_back(system.preconditioner(basis.back()));
    Bundle<float> next = system.single(system.preconditioner ? directions.back() : basis.back());
    ComplexMatrix column(n + 2, lane_count);
    for (Index i = 0; i <= n; ++i) {
      const ByLane overlap = inner(basis[i], next);
      add_multiple(-overlap, basis[i], next);
      column.row(i) = overlap.transpose();
    }
    const RealByLane size = inner(next, next).real().sqrt();
    column.row(n + 1) = size.cast<Complex>().transpose();
    add_multiple(reciprocal(size).cast<Complex>(), next,
                 basis.emplace_back(next.size(), Lanes<float>{}));
    done = true;
    for (int lane = 0; lane < lane_count; ++lane) {
      Projection& projection = projections[lane];
      if (targets(lane) >= 1 || projection.residual() < exhausted) continue;
      projection.extend(column.col(lane));
      done = done && !(projection.residual() > targets(lane));
    }
  }
  ComplexMatrix solution = ComplexMatrix::Zero(n, lane_count),
                left = ComplexMatrix::Zero(n + 1, lane_count);
  for (int lane = 0; lane < lane_count; ++lane)
    projections[lane].solve(solution.col(lane), left.col(lane));
  return {sum_of(system.preconditioner ? directions : basis, solution), sum_of(basis, left), n};
}

RealByLane norms_of(const ComplexMatrix& columns) {
  RealByLane norms = RealByLane::Zero();
  for (Index lane = 0; lane < columns.cols(); ++lane) norms(lane) = columns.col(lane).norm();
  return norms;
}

template <class Real>
ComplexMatrix product_with(const LinearSystem::Operator<Real>& matrix, const ComplexMatrix& x) {
  return to_columns(matrix(to_bundle<Real>(x)), x.cols());
}

} // namespace

bool gmres(const LinearSystem& system, const IterationLimits& limits, ComplexMatrix& x,
           ComplexMatrix& residual) {
  const Index count = residual.cols();
  const bool refines = limits.tolerance < single_tolerance;
  const RealByLane sizes = norms_of(residual), targets = limits.tolerance * sizes;
  // Columns of norm 1 keep clear of the ends of single precision, whatever the units.
  const auto normalized = [count](const ComplexMatrix& columns, const RealByLane& norms) {
    return to_bundle<float>(columns * Vector(reciprocal(norms).head(count)).asDiagonal());
  };
  const auto restored = [count](const Bundle<float>& bundle, const RealByLane& norms) {
    ComplexMatrix columns = to_columns(bundle, count);
    for (Index lane = 0; lane < count; ++lane) columns.col(lane) *= norms(lane);
    return columns;
  };
  const ComplexMatrix b = refines ? residual : ComplexMatrix();
  if (x.size() == 0) {
    x.setZero(residual.rows(), count);
  } else {
    residual -= refines ? product_with(system.exact, x)
                        : restored(system.single(normalized(x, sizes)), sizes);
  }
  for (Index iterations = 0;;) {
    const RealByLane norms = norms_of(residual);
    if ((norms <= targets).all()) return true;
    if (iterations >= limits.iterations || !norms.allFinite()) return false;
    const Cycle cycle =
        run_cycle(system, normalized(residual, norms),
                  (norms > targets).select((0.9 * targets / norms).max(single_gain), 1),
                  std::min(limits.cycle, limits.iterations - iterations));
    iterations += cycle.iterations;
    x += restored(cycle.step, norms);
    residual = refines ? b - product_with(system.exact, x) : restored(cycle.residual, norms);
  }
}

} // namespace monoscat
