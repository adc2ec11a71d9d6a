// A probe of contrast q_min on a disk or ball has the eigenphases phi_n, on the harmonics Q about
// its centre. If it lies in the scatterer, then diag cot(phi_n / 2) - Q^H cot(Theta / 2) Q is
// positive definite, where Theta is the matrix of the data's raised phases. Only the second term
// depends on the pixel, and only the first on the radius. Leaving out harmonics keeps the claim.
#include "linear/probe.hpp"

#include "geometry/cells.hpp"
#include "linalg/dense.hpp"
#include "linalg/reflections.hpp"
#include "linear/monotonicity.hpp"
#include "runtime/parallel.hpp"
#include "runtime/progress.hpp"
#include "runtime/require.hpp"
#include "special/harmonics.hpp"
#include "special/partial_waves.hpp"

#include <monoscat/samples/identities.hpp>

namespace monoscat {
namespace {

/// In radians. Below it, the rounding errors of the cotangents would pass their margin.
constexpr double least_shift = 1e-6;
/// A defect of unitarity is only part of an error. One beyond the noise level counts so many times.
constexpr double defect_weight = 4;
/// A phase this many shifts below zero is still taken for noise, and the shift grows past it.
constexpr double noise_reach = 3, contrary_margin = 1.2;
/// The radii that are tried: even steps up to one that no pixel allows.
constexpr Index rungs = 512;
/// Harmonics on which the probe's phase is below this share of the shift can hardly refute it.
constexpr double least_phase_share = 0.01;
constexpr Index max_harmonics = 256;
/// The directions keep harmonics apart if they integrate their products to within this.
constexpr double quadrature_error = 0.01;
/// The limit of k times the radius. The series takes a time in proportion.
constexpr double largest_size = 1e5;

/// The harmonics that the directions keep apart, by degree, made exactly orthonormal on them.
struct Harmonics {
  explicit Harmonics(const Directions& directions) {
    const int dimension = directions.dimension();
    while (harmonic_count(dimension, highest + 1) <= std::min(directions.size(), max_harmonics))
      ++highest;
    const Matrix weighted =
        directions.weights().cwiseSqrt().asDiagonal() * harmonics_at(directions.vectors(), highest);
    Matrix errors = gram(weighted, Form::adjoint_left);
    errors.diagonal().array() -= 1;
    Index count = weighted.cols();
    while (highest > 0 &&
           errors.topLeftCorner(count, count).cwiseAbs().maxCoeff() > quadrature_error)
      count = harmonic_count(dimension, --highest);
    columns = orthogonalize(weighted.leftCols(count).cast<Complex>()).orthonormal;
  }

  Index highest = 0;
  ComplexMatrix columns;
};

/// The probes of every radius that is tried.
class Ladder {
public:
  Ladder(double k, double q_min, int dimension, Index highest, const RaisedPhases& raised)
      : k_(k), q_min_(q_min), dimension_(dimension), highest_(highest),
        top_(first_radius_past(raised.phases.values.maxCoeff())), diagonals_(rungs) {
    const std::vector<Index> degrees = harmonic_degrees(dimension, highest);
    const double negligible = 2 / (least_phase_share * raised.shift);
    parallel_for(rungs - 1, [&](Index below) {
      const Vector values = cotangents(radius(below + 1));
      Index degree = highest;
      while (degree > 0 && values(degree) > negligible) --degree;
      diagonals_[below + 1] = values(degrees).head(harmonic_count(dimension, degree));
    });
  }

  double radius(Index rung) const { return top_ * as_real(rung) / rungs; }
  /// The harmonics that count on the rungs below this one.
  Index harmonics_below(Index rung) const { return diagonals_[rung - 1].size(); }

  /// By bisection, a refuted rung above one that is not. `data` is Q^H cot(Theta / 2) Q.
  Index lowest_refuted(const ComplexMatrix& data, Index refuted) const {
    for (Index allowed = 0; refuted - allowed > 1;) {
      const Index rung = (allowed + refuted) / 2;
      const Index count = std::min(data.rows(), diagonals_[rung].size());
      ComplexMatrix difference = -data.topLeftCorner(count, count);
      difference.diagonal() += diagonals_[rung].head(count);
      (is_positive_definite(difference) ? allowed : refuted) = rung;
    }
    return refuted;
  }

private:
  /// cot(phi_n / 2) for each degree, with the phases times the sign of q_min.
  Vector cotangents(double radius) const {
    const RadialWaves host(k_ * radius, highest_, dimension_);
    // The amplitude is (exp(i phi) - 1) / 2. One that underflows belongs to no phase at all.
    return scattering_amplitudes({{radius, std::sqrt(1 + q_min_)}}, host).unaryExpr([&](Complex t) {
      return std::abs(t) < 1e-200 ? 1e200 : -std::copysign(1.0, q_min_) * (1.0 / t).imag();
    });
  }

  /// A radius at which one of the probe's phases has passed this one.
  double first_radius_past(double phase) const {
    const double index = std::sqrt(1 + std::abs(q_min_));
    Vector before = Vector::Zero(highest_ + 1);
    // It starts where the phases are far below the least shift.
    for (double radius = 1e-4 / (k_ * index);; radius *= 1.05) {
      require(k_ * index * radius < largest_size,
              "q_min is too near to zero for data this strong: a probe would have to be over ",
              largest_size, " / k wide to show. Give the least contrast of the bodies");
      const Vector phases = pi - 2 * cotangents(radius).array().atan();
      // Phases only rise, so one that falls has gone a full turn.
      if (phases.maxCoeff() > phase || (before - phases).maxCoeff() > least_shift) return radius;
      before = phases;
    }
  }

  double k_, q_min_;
  int dimension_;
  Index highest_;
  double top_;
  /// The cotangents on each rung, for the harmonics that count there.
  std::vector<Vector> diagonals_;
};

} // namespace

RaisedPhases::RaisedPhases(const FarField& data, double sign) {
  const double gamma = unitarity_constant(data.k(), data.directions().dimension()),
               noise = gamma * data.noise_level();
  const Eigenphases found(gamma * data.operator_matrix(), noise, sign);
  phases = found.phases;
  auto values = phases.values.array();
  values *= std::copysign(1.0, sign);
  const auto angle_of = [](double error) { return std::asin(std::min(error, 1.0)) + least_shift; };
  shift = angle_of(noise + defect_weight * std::max(found.defect - noise, 0.0));
  // Beside phases of half a cycle, one below zero may be just short of a whole one. Reading it so
  // can only loosen the bounds.
  const double reach = values.maxCoeff() > pi ? shift : noise_reach * shift,
               contrary = (values > -reach).select(-values, 0).maxCoeff();
  if (contrary > shift) shift = contrary_margin * contrary;
  if (std::max(found.defect, contrary) > angle_of(noise))
    needed_level = std::sin(std::min(shift, pi / 2)) / gamma;
  values += shift;
  values -= 2 * pi * (values / (2 * pi)).floor();
}

double largest_probe(const RaisedPhases& raised, const FarField& data, double q_min) {
  const Directions& directions = data.directions();
  return Ladder(data.k(), q_min, directions.dimension(), Harmonics(directions).highest, raised)
      .radius(rungs);
}

Vector probe(const RaisedPhases& raised, const FarField& data, const Grid& grid, const Cells& cells,
             double q_min) {
  const Directions& directions = data.directions();
  const int dimension = grid.dimension();
  const Harmonics harmonics(directions);
  const Ladder ladder(data.k(), q_min, dimension, harmonics.highest, raised);
  const ComplexMatrix cotangent = raised.phases.with_values(
      (raised.phases.values.array().max(epsilon) / 2).tan().inverse().matrix());
  // The first two degrees give a rough bound, which spares most pixels the higher ones.
  const Index rough = harmonic_count(dimension, std::min<Index>(1, harmonics.highest));
  const Matrix centers = centers_of(grid, cells);
  Vector radii(centers.rows());
  const auto bound = [&](Index pixel) {
    const Vector leads =
        -data.k() * directions.vectors().lazyProduct(centers.row(pixel).transpose());
    const ComplexVector shifts = leads.unaryExpr(&cis);
    const auto on_harmonics = [&](Index count) {
      return congruence(shifts.asDiagonal() * harmonics.columns.leftCols(count), cotangent);
    };
    Index rung = ladder.lowest_refuted(on_harmonics(rough), rungs);
    if (const Index count = ladder.harmonics_below(rung); count > rough)
      rung = ladder.lowest_refuted(on_harmonics(count), rung);
    radii(pixel) = ladder.radius(rung);
  };
  constexpr Index batch = 1024;
  for (Index start = 0; start < radii.size(); start += batch) {
    report_progress("probe", as_real(start) / as_real(radii.size()));
    parallel_for(std::min(batch, radii.size() - start), [&](Index i) { bound(start + i); });
  }
  return radii;
}

Vector probe(const FarField& data, const Grid& grid, double q_min, const Progress& progress) {
  const ProgressScope scope(progress);
  require_same_dimension(grid.dimension(), data.directions().dimension());
  require_contrast(q_min, "q_min");
  require(q_min != 0, "q_min must not be 0: give the contrast nearest to zero, with its sign");
  return probe(RaisedPhases(data, q_min), data, grid, all_cells(grid), q_min);
}

} // namespace monoscat
