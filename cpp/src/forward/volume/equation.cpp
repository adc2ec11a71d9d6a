// The unknown is y = |q|^(1/2) u. That weighs each cell's residual by what it does to the samples.
#include "forward/volume/equation.hpp"

#include "forward/volume/workload.hpp"
#include "linalg/gmres.hpp"
#include "runtime/require.hpp"

namespace monoscat {
namespace {

/// The dense matrix has 256 MB at this many cells.
constexpr double max_dense_cells = 4000;
/// A longer cycle converges in fewer products, but keeps a bundle for each.
constexpr double basis_bytes = 2.5e8;
constexpr Index shortest_cycle = 10, longest_cycle = 300, max_iterations = 3000;

/// The costs of the sparse factors: of a product in making them, of moving an entry, and of an
/// entry in using them. Then that of a cell, for each earlier vector that an iteration meets.
constexpr double factor_product_cost = 10, factor_move_cost = 150, factor_use_cost = 120,
                 orthogonalizing_cost = 1000;
/// The digits that an iteration gains with the preconditioner.
constexpr double preconditioned_digits = 2.5;
/// Without it a digit takes so many, and more for each radian by which the medium delays a wave.
constexpr double iterations_a_digit = 1.3, iterations_a_radian = 0.8;
/// From this contrast on, the waves that a body traps take as many again, or twice that in 3D.
constexpr double trapping_contrast = 2;
/// It is given up when it has cost so many times the next best way.
constexpr double patience = 1.5;

/// The vectors that one bundle of waves may keep.
Index basis_length(double cells) {
  return std::clamp(static_cast<Index>(basis_bytes / (sizeof(Lanes<float>) * cells)),
                    shortest_cycle, longest_cycle);
}

double bundle_bytes(const Steps& box, double cells, Index kept_vectors) {
  constexpr Index other_vectors = 20;
  return sizeof(Lanes<float>) * cells * as_real(kept_vectors + other_vectors) +
         2 * Convolution::working_bytes(box);
}

class Equation {
public:
  Equation(const Green& green, const Link& link, const ComplexVector& contrast,
           const ComplexMatrix& incident, double tolerance)
      : green_(green), link_(link), contrast_(contrast), incident_(incident), tolerance_(tolerance),
        box_(Box::around(green.grid(), link.points)), left_(contrast.cwiseAbs().cwiseSqrt()),
        right_(contrast.array() / left_.array()), solved_(bundles_for(incident.cols()), 0),
        fields_{ComplexMatrix(incident.rows(), incident.cols()),
                ComplexMatrix(incident.rows(), incident.cols())} {}

  VolumeFields solve(const std::function<ComplexMatrix()>& guess) && {
    const int dimension = green_.grid().dimension();
    const double n = as_real(contrast_.size()), waves = as_real(incident_.cols()),
                 bundles = as_real(length(solved_)), digits = -std::log10(tolerance_);
    const Steps lattice = Sparsifier::lattice_around(dimension, box_).size;
    const Dissection::Cost factors = Dissection::cost(lattice);
    const double product = Convolution::cost(box_.size);
    const double dense =
        n > max_dense_cells ? infinity : n * n * (8 * (n / 3 + waves) * 2 + block_entry_cost);
    const double room = allowed_bytes() - least_volume_bytes(as_real(green_.grid().size()),
                                                             box_.size, n, incident_.cols());
    const double sparse = Sparsifier::bytes(dimension, lattice) > room
                              ? infinity
                              : factor_product_cost * factors.products +
                                    factor_move_cost * factors.moved +
                                    bundles * std::ceil(digits / preconditioned_digits) *
                                        (product + factor_use_cost * factors.kept);
    // The iterations that cost as much as the better of those.
    const double growth = orthogonalizing_cost * n / 2, budget = std::min(dense, sparse) / bundles;
    const double affordable =
        (std::sqrt(square(product) + 4 * growth * budget) - product) / (2 * growth);
    const double likely = digits * likely_iterations_a_digit();
    const Index vectors = basis_length(n),
                plain = likely < affordable
                            ? std::min(ceil_index(patience * affordable), max_iterations)
                            : 0;
    if (plain > 0 && iterate(nullptr, vectors, plain, guess ? guess() : ComplexMatrix()))
      return std::move(fields_);
    if (sparse < dense) {
      const Sparsifier sparsifier(green_.grid(), green_.stencil(), link_, contrast_);
      // Short cycles let more bundles run at once. Only long, thin media need more.
      if (iterate(&sparsifier, shortest_cycle, 2 * shortest_cycle, {}) ||
          iterate(&sparsifier, vectors, max_iterations / 3, {}))
        return std::move(fields_);
    }
    if (n <= max_dense_cells) return solve_densely();
    if (plain < max_iterations && iterate(nullptr, vectors, max_iterations, {}))
      return std::move(fields_);
    throw SolverError(message("the volume solver did not reach a residual of ", tolerance_,
                              ". The medium is too strong or too many wavelengths wide"));
  }

private:
  /// Without the preconditioner, for a cube of the medium's mass at its mean contrast.
  double likely_iterations_a_digit() const {
    // The strengths of finite elements are no contrasts, and in 2D the preconditioner is cheap.
    if (!link_.elements.empty()) return infinity;
    const int dimension = green_.grid().dimension();
    const double mass = contrast_.lpNorm<1>(), level = contrast_.squaredNorm() / mass;
    const double width = std::pow(green_.grid().pixel_volume() * mass / level, 1.0 / dimension),
                 delay = std::abs(green_.k()) * width * level / 2,
                 trapping = (dimension - 1) * square(std::min(level / trapping_contrast, 1.0));
    return iterations_a_digit + iterations_a_radian * delay * (1 + trapping);
  }

  VolumeFields solve_densely() const {
    ComplexMatrix system = green_.block(link_.points, link_.points);
    if (!link_.elements.empty())
      system = link_.to_sites(ComplexMatrix(link_.to_sites(std::move(system)).transpose()));
    for (Index j = 0; j < system.cols(); ++j) system.col(j) *= -contrast_(j);
    system.diagonal().array() += 1;
    return {contrast_.asDiagonal() * ComplexLu(std::move(system)).solve(incident_),
            ComplexMatrix::Zero(incident_.rows(), incident_.cols())};
  }

  /// y + sign left field(right y).
  template <class Real, class Field>
  Bundle<Real> add_field(const Bundle<Real>& y, Real sign, const Field& field) const {
    Bundle<Real> values(y.size());
    for (Index i = 0; i < length(y); ++i) values[i] = scaled(right_(i), y[i]);
    values = link_.to_sites(field(link_.to_points(std::move(values))));
    for (Index i = 0; i < length(y); ++i)
      values[i] = weighted_sum(Real{1}, y[i], sign * static_cast<Real>(left_(i)), values[i]);
    return values;
  }

  /// Works on the bundles that are not solved yet, each of which may keep so many vectors. True if
  /// none is left.
  bool iterate(const Sparsifier* sparsifier, Index vectors, Index iterations,
               const ComplexMatrix& guess) {
    const Convolution convolution = green_.convolution(link_.points, link_.points);
    const LowRank reflection = green_.reflection(link_.points, link_.points);
    const auto in_host = [&](const auto& currents) {
      auto fields = convolution.apply(currents);
      reflection.add_product(currents, fields);
      return fields;
    };
    const auto in_medium = [&](const auto& currents) { return sparsifier->radiate(currents); };
    LinearSystem system{[&](const Bundle<float>& y) { return add_field(y, -1.0F, in_host); },
                        [&](const Bundle<double>& y) { return add_field(y, -1.0, in_host); },
                        nullptr};
    const double n = as_real(contrast_.size());
    IterationLimits limits{tolerance_, std::min(vectors, iterations), iterations};
    if (sparsifier != nullptr) {
      system.preconditioner = [&](const Bundle<float>& y) { return add_field(y, 1.0F, in_medium); };
      limits.cycle = vectors / 2;
    }
    const Index kept = std::min(vectors, iterations);
    const Vector inverse = left_.cwiseInverse();
    for_each_bundle(
        incident_.cols(), bundle_bytes(box_.size, n, kept), [&](Index first, Index count) {
          if (solved_[first / lane_count] != 0) return;
          ComplexMatrix y, residual = left_.asDiagonal() * incident_.middleCols(first, count);
          if (guess.size() > 0)
            y = right_.cwiseInverse().asDiagonal() * guess.middleCols(first, count);
          if (!gmres(system, limits, y, residual)) return;
          fields_.currents.middleCols(first, count) = right_.asDiagonal() * y;
          fields_.residuals.middleCols(first, count) = inverse.asDiagonal() * residual;
          solved_[first / lane_count] = 1;
        });
    return std::find(solved_.begin(), solved_.end(), 0) == solved_.end();
  }

  const Green& green_;
  const Link& link_;
  const ComplexVector& contrast_;
  const ComplexMatrix& incident_;
  double tolerance_;
  Box box_;
  /// Their product is q.
  Vector left_;
  ComplexVector right_;
  /// For each bundle. Not of bool, since threads write side by side.
  std::vector<int> solved_;
  VolumeFields fields_;
};

} // namespace

VolumeFields solve_volume(const Green& green, const Link& link, const ComplexVector& strengths,
                          const ComplexMatrix& incident, double tolerance,
                          const std::function<ComplexMatrix()>& guess) {
  if (link.points.empty()) return {incident, incident};
  return Equation(green, link, strengths, incident, tolerance).solve(guess);
}

double least_volume_bytes(double grid_cells, const Steps& box, double cells, Index waves) {
  // The table of G, the images and the lists of cells; and the matrices between the waves.
  constexpr double bytes_a_cell = 80, bytes_a_pair = 96;
  const double each = bundle_bytes(box, cells, basis_length(cells)),
               iterating =
                   std::min(as_real(bundles_for(waves)) * each, std::max(each, side_by_side_bytes)),
               dense = cells > max_dense_cells ? 0 : sizeof(Complex) * square(cells);
  return bytes_a_cell * grid_cells + bytes_a_pair * square(as_real(waves)) +
         4 * sizeof(Complex) * cells * as_real(waves) + Convolution::kept_bytes(box) +
         std::max(dense, iterating);
}

} // namespace monoscat
