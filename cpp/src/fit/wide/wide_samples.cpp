// A sample shows the contrast's Fourier transform at k times the change of the wave's direction.
//
// Sound in a density 1 + m obeys the equation of one without, with the further contrast
// Laplacian(m) / (2 k^2): P. Bergmann, J. Acoust. Soc. Am. 17 (1946) 329. Terms of second order in
// m are left out.
#include "fit/wide/wide_samples.hpp"

#include "fit/problem/channels.hpp"
#include "geometry/image_tools.hpp"
#include "multipole/outgoing_waves.hpp"
#include "samples/direct_wave.hpp"
#include "samples/missing.hpp"
#include "samples/samples.hpp"

namespace monoscat {
namespace {

/// Cells a wavelength. With fewer, an echo in slow tissue would pass for the deflection of another.
constexpr double resolution = 4.5;
/// Along the mean width of the region, however long the waves are.
constexpr double fewest_cells = 32;
/// In cells. Without its highest frequencies, an image ripples past its edges.
constexpr Index margin = 2;
/// Of the way to an antenna: as far as those ripples are followed.
constexpr double wave_reach = 0.94;
/// A sample's weight is the squared cosine of half its angle of scattering, plus this. Within a
/// ring, that makes the Hessian nearly the same everywhere.
constexpr double echo_weight = 0.2;
/// The coverage is the mean of that at the region's centre, and at so many points around it.
constexpr Index probe_count = 5;
/// Those lie at this share of the enclosure's radius.
constexpr double probe_reach = 0.4;

/// In radians. Antennas that move less keep their waves.
constexpr double slight_shift = 0.1;

constexpr int focusing_steps = 4;

/// The directions in which waves travel from the sources to a point, or from it to the receivers.
ComplexVector headings(const Ports& antennas, const Vector& point, bool leaving) {
  Matrix ways = antennas.coordinates;
  if (!antennas.far)
    ways = (leaving ? 1 : -1) * (ways.rowwise() - point.transpose()).rowwise().normalized();
  return ways.col(0) + imaginary_unit * ways.col(1);
}

/// The intensity of each antenna's wave at a point.
Vector intensities(const Ports& antennas, Complex k, const Vector& point) {
  return or_zero(direct_wave(Experiment{k, antennas, {false, point.transpose(), {}}}))
      .cwiseAbs2()
      .transpose();
}

Grid spectrum_of(const Grid& region, double k) {
  std::vector<double> edges;
  std::vector<Index> counts;
  for (int axis = 0; axis < 2; ++axis) {
    const double step = 2 * pi / region.extent(axis);
    counts.push_back(2 * ceil_index(pi / (resolving_cell(region, k) * step)) + 5);
    edges.insert(edges.end(),
                 {-step * as_real(counts.back()) / 2, step * as_real(counts.back()) / 2});
  }
  return {edges, counts};
}

/// What a value of 1 in a layer adds to the contrast, and to its Laplacian's factor.
std::pair<Complex, Complex> rates_of(const MaterialLaw& law, Index layer, Complex k) {
  const Filling slope = law.slope(Vector::Zero(length(law.layers())), layer, k);
  return {slope.contrast(0), slope.excess_density.sum() / (2.0 * k * k)};
}

BatchSolver solver_for(const Experiment& experiment, const Grid& region, double field_bytes) {
  const Grid grid = wave_grid(region, experiment.k.real());
  return {grid, Interior({experiment}, region, wave_reach).cells_of(grid), experiment, field_bytes};
}

} // namespace

double resolving_cell(const Grid& region, double k) {
  return std::min(2 * pi / k / resolution, mean_width(region) / fewest_cells);
}

Grid wave_grid(const Grid& region, double k) {
  const double cell = resolving_cell(region, k);
  std::vector<double> edges;
  std::vector<Index> counts;
  for (int axis = 0; axis < 2; ++axis) {
    counts.push_back(ceil_index(region.extent(axis) / cell) + 2 * margin);
    for (const double side : {-1.0, 1.0})
      edges.push_back(
          (region.lower(axis) + region.upper(axis) + side * cell * as_real(counts.back())) / 2);
  }
  return {edges, counts};
}

WideSamples::WideSamples(const Measurement& data, const Grid& region, double field_bytes)
    : experiment_(data), values_(or_zero(data.values)),
      own_weights_(weighted_samples(data).normalized().scales().cwiseAbs2()),
      count_(as_real(measured_count(data))), grid_(wave_grid(region, data.k.real())),
      solver_(solver_for(experiment_, region, field_bytes)),
      spectrum_(spectrum_of(region, data.k.real())), density_(Vector::Zero(spectrum_.size())) {
  const Enclosure enclosure = clear_of_ports(data, enclosure_of(region));
  const Matrix cosines = headings(data.receivers, enclosure.center, true)
                             .lazyProduct(headings(data.sources, enclosure.center, false).adjoint())
                             .real();
  weights_ = own_weights_.array() * ((1 + cosines.array()) / 2 + echo_weight);
  weights_ /= weights_.cwiseProduct(values_.cwiseAbs2()).sum();

  corrections_.setOnes(values_.rows(), values_.cols());
  if (!data.certain.focus) focus_rates_ = data.k.real() * (cosines.array() - 1);

  Ports returning = data.receivers;
  if (returning.far) returning.coordinates *= -1;
  for (Index probe = 0; probe <= probe_count; ++probe) {
    const Complex offset = (probe > 0 ? probe_reach : 0) * enclosure.radius *
                           cis(2 * pi * as_real(probe) / probe_count);
    const Vector point = enclosure.center + Eigen::Vector2d(offset.real(), offset.imag()),
                 sent = intensities(data.sources, experiment_.k, point),
                 heard = intensities(returning, experiment_.k, point);
    const ComplexVector before = headings(data.sources, point, false),
                        after = headings(data.receivers, point, true);
    for (Index source = 0; source < before.size(); ++source) {
      for (Index receiver = 0; receiver < after.size(); ++receiver) {
        const Complex seen = data.k.real() * (after(receiver) - before(source));
        density_(cell_at(spectrum_, {seen.real(), seen.imag()})) +=
            weights_(receiver, source) * sent(source) * heard(receiver);
      }
    }
  }
  // A real image has the same at opposite frequencies.
  density_ = blur(spectrum_, density_ + density_.reverse()) * square(std::norm(experiment_.k)) /
             (2 * (probe_count + 1) * spectrum_.pixel_volume());
}

// The scattered field is mostly a multiple of the direct wave, and moves with that.
bool WideSamples::follow(const Measurement& data) {
  const Experiment moved = data;
  if (data.k.real() * (near_places(moved) - near_places(experiment_)).rowwise().norm().maxCoeff() >
      slight_shift)
    return false;
  values_ = or_zero(data.values);
  corrections_ = direct_wave(moved).cwiseQuotient(direct_wave(experiment_));
  corrections_ = corrections_.array().isFinite().select(corrections_, 1);
  return true;
}

// By Newton's steps, with a curvature that is never too low.
void WideSamples::refocus(const ComplexMatrix& samples) {
  for (int step = 0; step < focusing_steps && focus_rates_.size() > 0; ++step) {
    const Eigen::ArrayXXcd overlaps =
        samples.cwiseProduct(corrections_).conjugate().cwiseProduct(values_).cwiseProduct(weights_);
    const double curvature = (overlaps.abs2().sqrt() * focus_rates_.array().square()).sum();
    if (!(curvature > 0)) return;
    defocus_ += (overlaps.imag() * focus_rates_.array()).sum() / curvature;
    corrections_ = (defocus_ * focus_rates_).unaryExpr(&cis);
  }
}

WideSamples::Comparison WideSamples::compare(const Grid& grid, const Vector& x,
                                             const MaterialLaw& law, bool with_gradient) {
  const Complex k = experiment_.k, bending = 1.0 / (2.0 * k * k);
  const BandLimiter limiter(grid, grid_);
  const Filling filling = law.filling(x, k);
  ComplexVector contrast = limiter.apply(filling.contrast.real()) +
                           imaginary_unit * limiter.apply(filling.contrast.imag());
  if (filling.excess_density.size() > 0)
    contrast += bending * limiter.laplacian(filling.excess_density);

  const BatchSolver::Weighing weigh = [&](const ComplexMatrix& samples) -> ComplexMatrix {
    refocus(samples);
    return 2 * (samples.cwiseProduct(corrections_) - values_)
                   .conjugate()
                   .cwiseProduct(weights_)
                   .cwiseProduct(corrections_);
  };
  auto [samples, slopes] =
      solver_.stream(contrast, indices_below(values_.cols()), with_gradient ? weigh : nullptr);
  if (!with_gradient) refocus(samples);
  samples.array() *= corrections_.array();
  const Matrix squares = (samples - values_).cwiseAbs2();
  Comparison result{std::move(samples),
                    squares.cwiseProduct(weights_).sum(),
                    squares.cwiseProduct(own_weights_).sum(),
                    {}};
  if (!with_gradient) return result;

  const ComplexVector by_contrast =
      limiter.adjoint(slopes.real()) + imaginary_unit * limiter.adjoint(slopes.imag());
  result.gradient.resize(x.size());
  for (Index layer = 0; layer < length(law.layers()); ++layer) {
    const auto [direct, bent] = rates_of(law, layer, k);
    auto own = result.gradient.segment(layer * grid.size(), grid.size());
    own = (direct * by_contrast).real();
    if (bent != 0.0) own += limiter.laplacian_adjoint((bent * slopes).real());
  }
  return result;
}

// By Parseval's identity. The Hessian of a square is twice its factor.
Eigen::ArrayXf WideSamples::coverage(const Canvas& canvas, double least_share) const {
  const double factor = 2 * square(2 * pi) * canvas.grid().pixel_volume(),
               least = least_share * density_.mean();
  const Eigen::ArrayX2f& frequencies = canvas.frequencies();
  return Eigen::ArrayXf::NullaryExpr(frequencies.rows(), [&](Index mode) {
    const Index cell = cell_at(spectrum_, {frequencies(mode, 0), frequencies(mode, 1)});
    return static_cast<float>(cell < 0 ? 0 : factor * std::max(density_(cell), least));
  });
}

void WideSamples::add_hessian(const Canvas& canvas, const MaterialLaw& law, float factor,
                              double least_share, Symbol& hessian) const {
  const Eigen::ArrayXf weights = factor * coverage(canvas, least_share);
  const Eigen::ArrayXd squares = canvas.frequencies().cast<double>().square().rowwise().sum();
  Eigen::ArrayXXcf rates(squares.size(), hessian.layers());
  for (Index layer = 0; layer < rates.cols(); ++layer) {
    const auto [direct, bent] = rates_of(law, layer, experiment_.k);
    rates.col(layer) = (direct - bent * squares).cast<Single>();
  }
  for (Index row = 0; row < rates.cols(); ++row)
    for (Index column = 0; column < rates.cols(); ++column)
      hessian.entry(row, column) +=
          weights * (rates.col(row).conjugate() * rates.col(column)).real();
}

} // namespace monoscat
