#include "fit/starts/dipoles.hpp"

#include "geometry/image_tools.hpp"
#include "linalg/dense.hpp"

#include <array>

namespace monoscat {
namespace {

/// The shares that are tried. The fit of the bodies finds those between.
constexpr std::array dipole_shares{0.0, -0.5, 0.25, 0.45, 0.65, 0.85, 1.0, 1.3};
/// Added to the square of the filter, which vanishes on a ring.
constexpr double filter_floor = 0.03;
/// The period of the spectrum's samples, in widths of the region.
constexpr double padding = 1.5;
/// A body reaches as far as the image keeps this share of its nearby peak.
constexpr double edge_share = 0.5;
/// In radians of the wave. A peak within this distance is nearby.
constexpr double peak_reach = 2.5;
/// Below this share of the image's peak there are only ripples.
constexpr double ripple_level = 0.25;
/// Dipoles must leave less than this share of the distance that bodies without them leave.
constexpr double dipole_gain = 0.9;

/// The spatial frequencies up to 2 k, which are all that the samples show.
class Band {
public:
  Band(const Grid& grid, double k) : grid_(grid) {
    std::array<Vector, 2> squares;
    for (int axis = 0; axis < 2; ++axis) {
      const double step = 2 * pi / (padding * grid.extent(axis));
      const Index highest = ceil_index(2 * k / step);
      const Vector frequencies =
          step * Vector::LinSpaced(2 * highest + 1, -as_real(highest), as_real(highest));
      waves_[axis] = frequencies.lazyProduct(grid.centers(axis).transpose()).unaryExpr(&cis);
      squares[axis] = frequencies.cwiseAbs2() / (2 * square(k));
    }
    squares_ =
        (squares[0].replicate(1, squares[1].size()).rowwise() + squares[1].transpose()).array();
  }

  Eigen::ArrayXXd filter(double share) const {
    return (squares_ <= 2).select(1 - share * squares_, 0);
  }

  Eigen::ArrayXXcd spectrum(const Vector& image) const {
    const ComplexMatrix cells = image.reshaped(grid_.pixels(0), grid_.pixels(1)).cast<Complex>();
    return complex_product(complex_product(waves_[0], cells), waves_[1], Form::transpose_right);
  }

  /// Up to a constant factor.
  Vector image(const ComplexMatrix& spectrum) const {
    return complex_product(complex_product(waves_[0], spectrum, Form::adjoint_left),
                           waves_[1].conjugate())
        .real()
        .reshaped();
  }

private:
  const Grid& grid_;
  std::array<ComplexMatrix, 2> waves_;
  Eigen::ArrayXXd squares_;
};

/// A column for each body of a blurred image, with 1 in its cells.
Matrix outlines_of(const Grid& grid, const Vector& image, double k) {
  const Vector size = image.cwiseAbs();
  Vector peaks = size;
  for (Index round = 0; round < ceil_index(peak_reach / (k * grid.spacing(0))); ++round)
    peaks = dilate(grid, peaks);
  const Mask inside =
      size.array() > (edge_share * peaks.array()).max(ripple_level * size.maxCoeff());
  std::vector<Cells> bodies;
  for (const double sign : {1, -1})
    bodies = joined(bodies, components(grid, inside.array() && sign * image.array() > 0));
  Matrix outlines = Matrix::Zero(grid.size(), length(bodies));
  for (Index body = 0; body < outlines.cols(); ++body) outlines.col(body)(bodies[body]).setOnes();
  return outlines;
}

} // namespace

SolidBodies solid_bodies_of(const Fit& fit, double k) {
  const Band band(fit.grid, k);
  const Vector real = fit.filling.contrast.real();
  ComplexMatrix seen = band.spectrum(real) * band.filter(0);
  // A fit may have found only part of a density.
  if (const auto& density = fit.filling.excess_density; density.size() > 0)
    seen.array() -= band.spectrum(density) * (band.filter(0) - band.filter(1));
  SolidBodies best;
  double least = infinity;
  for (const double share : dipole_shares) {
    const Eigen::ArrayXXd filter = band.filter(share);
    const Matrix outlines = outlines_of(
        fit.grid, band.image(seen.array() * filter / (filter.square() + filter_floor)), k);
    if (outlines.cols() == 0) continue;
    ComplexMatrix spectra(seen.size(), outlines.cols());
    for (Index body = 0; body < outlines.cols(); ++body)
      spectra.col(body) = (band.spectrum(outlines.col(body)) * filter).reshaped();
    const Vector contrasts =
        Cholesky(complex_gram(spectra).real()).solve((spectra.adjoint() * seen.reshaped()).real());
    const double distance =
        (share == 0 ? dipole_gain : 1) * (spectra * contrasts - seen.reshaped()).norm();
    if (!(distance < least)) continue;
    least = distance;
    const Vector bodies = outlines * contrasts;
    best = {share, bodies.cast<Complex>() +
                       Complex(0, fit.filling.contrast.imag().sum() / bodies.lpNorm<1>()) *
                           bodies.cwiseAbs()};
  }
  return best;
}

} // namespace monoscat
