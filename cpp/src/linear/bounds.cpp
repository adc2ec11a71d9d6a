// Neither S_m nor A = V + delta I is safely definite. With S_m = R_m R_m^H, the nonzero eigenvalues
// of (S_m, A) are those of the small matrix C = R_m^H A^-1 R_m. For the squared lengths L of the
// columns of R_m, they are also those of the pencil (L^(-1/2) C L^(-1/2), L^-1), whose second
// matrix is definite.
#include "linalg/dense.hpp"
#include "linalg/hermitian.hpp"
#include "linear/map/plan_tables.hpp"
#include "runtime/parallel.hpp"
#include "runtime/progress.hpp"
#include "runtime/require.hpp"

#include <monoscat/linear/bounds.hpp>
#include <optional>

namespace monoscat {
namespace {

/// The least delta, as a share of the larger of |V|_2 and |S_m|_2. It must cover rounding errors.
constexpr double least_noise_level = 1e-12;
/// The relative error to which a Krylov estimate must be proved, or else is not used.
constexpr double proved_accuracy = 1e-13;

class ReducedPencils {
public:
  ReducedPencils(const Plan& plan, const ComplexMatrix& linearized, double noise_level)
      : grid_(plan.grid()) {
    require_hermitian(linearized, plan.order(), "the linearized data");
    require_non_negative(noise_level, "the noise level");
    if (noise_level > 1) require_squarable(noise_level, "the noise level");
    Spectrum data;
    parallel_for(2, [&](Index task) {
      if (task == 0) {
        data = spectrum(linearized);
      } else {
        roots_ = PlanTables::of(plan).map().roots();
      }
    });

    // A^-1 stays in factors: formed whole, it would lose its small part when delta is tiny.
    const double size = std::max(data.values.cwiseAbs().maxCoeff(), roots_.sizes(0));
    const Vector shifted = data.values.array() + std::max(noise_level, least_noise_level * size);
    negatives_ = (shifted.array() < 0).count();
    inverse_root_ =
        shifted.cwiseAbs().cwiseMax(epsilon * size).cwiseSqrt().cwiseInverse().asDiagonal() *
        data.vectors.adjoint();
  }

  Index negatives() const { return negatives_; }

  /// Calls visit(pixel, C) for every pixel, from several threads.
  template <class Visit> void for_each(const Visit& visit) const {
    const Index nx = grid_.pixels(0), rows = grid_.size() / nx, rank = roots_.sizes.size();
    for (Index start = 0; start < rows; start += 64) {
      report_progress("bounds", as_real(start) / as_real(rows));
      parallel_for(std::min<Index>(64, rows - start), [&](Index offset) {
        const Index row = start + offset;
        ComplexMatrix reduced(rank, rank);
        roots_.for_each(inverse_root_, row, [&](Index x, const Complex* factor) {
          kernels().signed_gram({factor, inverse_root_.rows(), rank, inverse_root_.rows()},
                                negatives_, {reduced.data(), rank, rank, rank});
          visit(row * nx + x, reduced);
        });
      });
    }
  }

  /// Ascending. Those that are zero to rounding are made exactly so.
  Vector all_eigenvalues(const ComplexMatrix& reduced) const {
    const Vector unscale = roots_.sizes.cwiseSqrt().cwiseInverse();
    const Vector values = pencil_eigenvalues(unscale.asDiagonal() * reduced * unscale.asDiagonal(),
                                             roots_.sizes.cwiseInverse());
    return (values.array().abs() > 16 * epsilon * values.cwiseAbs().maxCoeff()).select(values, 0);
  }

private:
  const Grid& grid_;
  Index negatives_ = 0;
  ComplexMatrix inverse_root_;
  RootedMap::Roots roots_;
};

/// A bound on the other eigenvalues of a matrix of unit Frobenius norm, when so much of its square
/// is accounted for.
double left_over(double captured) { return std::sqrt(std::max(1 - captured, 0.0) + 1e-14); }

/// The error of an estimate is at most |residual|^2 over its distance to the next eigenvalue
/// (G. Temple, Proc. R. Soc. Lond. A 119 (1928) 276).
bool is_proved(double largest, double next, double squared_residual) {
  return largest > next && squared_residual <= proved_accuracy * largest * (largest - next);
}

/// L falls so fast that three Krylov vectors usually hold the largest eigenvalue. Returns it only
/// if it is proved.
std::optional<double> largest_in_krylov_space(const ComplexMatrix& reduced) {
  constexpr Index steps = 3, most = 64, attempts = 3;
  const Index rank = reduced.rows();
  const double norm = interleaved(reduced).norm(), scale = 1 / norm;
  if (rank <= steps || rank > most || !(norm > 0)) return std::nullopt;
  // The real and imaginary parts of each vector alternate, and so do those of i times it.
  using Parts = Eigen::Map<Eigen::VectorXd>;
  Eigen::Matrix<double, 2 * most, steps + 1> basis, turned;
  const auto of = [&](auto& vectors, Index j) { return Parts(&vectors(0, j), 2 * rank); };
  const auto multiply = [&](Index from, Index to) {
    kernels().multiply_vector({reduced.data(), rank, rank, rank},
                              reinterpret_cast<Complex*>(&basis(0, from)),
                              reinterpret_cast<Complex*>(&basis(0, to)));
    of(basis, to) *= scale;
  };
  of(basis, 1) = scale * interleaved(reduced).col(0);
  for (Index attempt = 0; attempt < attempts; ++attempt) {
    // A plain product costs far less than a further vector of the space.
    multiply(1, 0);
    Eigen::Matrix<double, steps + 1, 1> squares;
    squares(0) = of(basis, 0).squaredNorm();
    if (!(squares(0) > 1e-100)) break;
    Eigen::Matrix3d projected = Eigen::Matrix3d::Zero();
    double captured = 0;
    for (Index j = 0; j < steps; ++j) {
      for (Index i = 0; i < 2 * rank; i += 2)
        turned.col(j).segment<2>(i) << -basis(i + 1, j), basis(i, j);
      multiply(j, j + 1);
      Parts next = of(basis, j + 1);
      for (Index i = j; i >= 0; --i) {
        const double along = of(basis, i).dot(next), across = of(turned, i).dot(next),
                     inverse = 1 / squares(i);
        if (i == j) projected(j, j) = along;
        next -= along * inverse * of(basis, i) + across * inverse * of(turned, i);
      }
      squares(j + 1) = next.squaredNorm();
      const double mean = projected(j, j) / squares(j), coupling = squares(j + 1) / squares(j);
      // On small pixels the first vector is enough, and the next would be rounding errors.
      if (j == 0 && is_proved(mean, left_over(square(mean)), coupling)) return mean * norm;
      if (coupling < 1e-22 && j + 1 < steps) return std::nullopt;
      captured += square(mean) + 2 * coupling;
      if (j + 1 < steps) projected(j + 1, j) = projected(j, j + 1) = squares(j + 1);
    }
    const Eigen::Vector3d ritz = small_pencil_eigenvalues(projected, squares.head<steps>());
    const double largest = ritz(steps - 1);
    // Its eigenvector, from the last entry up. That one is tiny, and the other way would cancel.
    Eigen::Matrix<double, steps + 1, 1> entries = Eigen::Vector4d::Unit(steps - 1);
    for (Index j = steps - 1; j > 0; --j)
      entries(j - 1) = (largest - projected(j, j) / squares(j)) * entries(j) -
                       squares(j + 1) / squares(j) * entries(j + 1);
    const double squared_length = entries.cwiseAbs2().dot(squares);
    const double second = std::max(ritz(steps - 2), left_over(captured)) +
                          std::sqrt(squares(steps) / squares(steps - 1));
    if (is_proved(largest, second, squares(steps) / squared_length)) return largest * norm;
    if (!(largest > second)) break;
    entries /= std::sqrt(squared_length);
    of(basis, 1) =
        entries(0) * of(basis, 0) + entries(1) * of(basis, 1) + entries(2) * of(basis, 2);
  }
  return std::nullopt;
}

double reciprocal(double eigenvalue) { return eigenvalue > 0 ? 1 / eigenvalue : infinity; }

} // namespace

Vector bounds(const Plan& plan, const ComplexMatrix& linearized, double noise_level,
              const Progress& progress) {
  const ProgressScope scope(progress);
  const ReducedPencils pencils(plan, linearized, noise_level);
  Vector beta(plan.grid().size());
  pencils.for_each([&](Index pixel, const ComplexMatrix& reduced) {
    const std::optional<double> largest = largest_in_krylov_space(reduced);
    beta(pixel) = reciprocal(largest ? *largest : pencils.all_eigenvalues(reduced).maxCoeff());
  });
  return beta;
}

BoundDiagnostics bound_diagnostics(const Plan& plan, const ComplexMatrix& linearized,
                                   double noise_level, double q_min, const Progress& progress) {
  const ProgressScope scope(progress);
  require_positive(q_min, "q_min (negate the data for negative contrast)");
  const ReducedPencils pencils(plan, linearized, noise_level);
  const Index pixels = plan.grid().size();
  BoundDiagnostics result{Vector(pixels), IntVector(pixels), Vector(pixels)};
  pencils.for_each([&](Index pixel, const ComplexMatrix& reduced) {
    const Vector values = pencils.all_eigenvalues(reduced).reverse();
    // By inertia, each eigenvalue above 1 / q_min adds a negative one to A - q_min S_m.
    const Index added = (values.array() > 1 / q_min).count();
    result.beta(pixel) = reciprocal(values(0));
    result.counts(pixel) = static_cast<int>(pencils.negatives() + added);
    result.shifted_beta(pixel) = added < values.size() ? reciprocal(values(added)) : infinity;
  });
  return result;
}

} // namespace monoscat
