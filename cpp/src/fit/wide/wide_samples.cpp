// A sample shows the contrast's Fourier transform at k times the change of the wave's direction.
//
// Sound in a density 1 + m obeys the equation of one without, with the further contrast
// Laplacian(m) / (2 k^2): P. Bergmann, J. Acoust. Soc. Am. 17 (1946) 329. Terms of second order in
// m are left out.
#include "fit/wide/wide_samples.hpp"

#include "geometry/image_tools.hpp"
#include "runtime/require.hpp"
#include "samples/missing.hpp"

namespace monoscat {
namespace {

/// The coverage is the mean of that at the region's centre, and at so many points around it.
constexpr Index probe_count = 5;
/// The points around the centre lie at this share of the enclosure's radius.
constexpr double probe_reach = 0.4;

/// The intensity of each antenna's wave at a point.
Vector intensities(const Experiment& experiment, const Ports& sources, const Vector& point) {
  return or_zero(
             experiment.background->direct_wave(experiment.k, sources, {false, point.transpose()}))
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

/// What a value of 1 in a channel adds to the contrast, and to its Laplacian's factor.
std::pair<Complex, Complex> rates_of(const MaterialLaw& law, Index channel, Complex k) {
  const Filling slope = law.slope(Vector::Zero(length(law.channels())), channel, k);
  return {slope.contrast(0), slope.excess_density.sum() / (2.0 * k * k)};
}

} // namespace

WideSamples::WideSamples(const Measurement& data, const Grid& region,
                         const ModelFactory& make_model)
    : likelihood(data, enclosure_of(region).center), experiment_(data),
      grid_(wave_grid(region, data.k.real())), model_(make_model(grid_, experiment_)),
      spectrum_(spectrum_of(region, data.k.real())), density_(Vector::Zero(spectrum_.size())) {
  const Enclosure enclosure = clear_of_ports(data, enclosure_of(region));
  for (Index probe = 0; probe <= probe_count; ++probe) {
    const Complex offset = (probe > 0 ? probe_reach : 0) * enclosure.radius *
                           cis(2 * pi * as_real(probe) / probe_count);
    const Vector point = enclosure.center + Eigen::Vector2d(offset.real(), offset.imag()),
                 sent = intensities(data, data.sources, point),
                 heard = intensities(data, reversed(data.receivers), point);
    const ComplexVector before = headings(data.sources, point, false),
                        after = headings(data.receivers, point, true);
    for (Index source = 0; source < before.size(); ++source) {
      for (Index receiver = 0; receiver < after.size(); ++receiver) {
        const Complex seen = data.k.real() * (after(receiver) - before(source));
        density_(cell_at(spectrum_, {seen.real(), seen.imag()})) +=
            likelihood.weights()(receiver, source) * sent(source) * heard(receiver);
      }
    }
  }
  // A real image has the same at opposite frequencies.
  density_ = blur(spectrum_, density_ + density_.reverse()) * square(std::norm(experiment_.k)) /
             (2 * (probe_count + 1) * spectrum_.pixel_volume());
}

WideSamples::Evaluation WideSamples::evaluate(const Grid& grid, const Vector& x,
                                              const MaterialLaw& law, bool with_gradient) {
  const Complex k = experiment_.k, bending = 1.0 / (2.0 * k * k);
  const BandLimiter limiter(grid, grid_);
  const Filling filling = law.filling(x, k);
  ComplexVector contrast = limiter.apply(filling.contrast.real()) +
                           imaginary_unit * limiter.apply(filling.contrast.imag());
  if (filling.excess_density.size() > 0)
    contrast += bending * limiter.laplacian(filling.excess_density);

  Evaluation result{};
  const ForwardModel::Weighing weigh = [&](const ComplexMatrix& samples) -> ComplexMatrix {
    require_samples(samples, experiment_);
    const Comparison comparison = likelihood.compare(samples);
    result = {
        comparison.samples, comparison.squared_misfit, likelihood.plain_misfit(comparison), {}};
    return 2 * comparison.residual.conjugate();
  };
  const ForwardModel::Streamed streamed = model_->stream(
      contrast, indices_below(experiment_.sources.count()), with_gradient ? weigh : nullptr);
  if (!with_gradient) {
    weigh(streamed.samples);
    return result;
  }
  const ComplexVector& slopes = streamed.slopes;
  require(slopes.size() == contrast.size(), "the forward model must stream one slope a cell");
  const ComplexVector by_contrast =
      limiter.adjoint(slopes.real()) + imaginary_unit * limiter.adjoint(slopes.imag());
  result.gradient.resize(x.size());
  for (Index channel = 0; channel < length(law.channels()); ++channel) {
    const auto [direct, bent] = rates_of(law, channel, k);
    auto own = result.gradient.segment(channel * grid.size(), grid.size());
    own = (direct * by_contrast).real();
    if (bent != 0.0) own += limiter.laplacian_adjoint((bent * slopes).real());
  }
  return result;
}

// By Parseval's identity. The Hessian of a square is twice its factor.
Eigen::ArrayXf WideSamples::coverage(const PaddedGrid& padded_grid, double least_share) const {
  const double factor = 2 * square(2 * pi) * padded_grid.grid().pixel_volume(),
               least = least_share * density_.mean();
  const Eigen::ArrayX2f& frequencies = padded_grid.frequencies();
  return Eigen::ArrayXf::NullaryExpr(frequencies.rows(), [&](Index mode) {
    const Index cell = cell_at(spectrum_, {frequencies(mode, 0), frequencies(mode, 1)});
    return static_cast<float>(cell < 0 ? 0 : factor * std::max(density_(cell), least));
  });
}

void WideSamples::add_hessian(const PaddedGrid& padded_grid, const MaterialLaw& law, float factor,
                              double least_share, Symbol& hessian) const {
  const Eigen::ArrayXf weights = factor * coverage(padded_grid, least_share);
  const Eigen::ArrayXd squares = padded_grid.frequencies().cast<double>().square().rowwise().sum();
  Eigen::ArrayXXcf rates(squares.size(), hessian.channels());
  for (Index channel = 0; channel < rates.cols(); ++channel) {
    const auto [direct, bent] = rates_of(law, channel, experiment_.k);
    rates.col(channel) = (direct - bent * squares).cast<Single>();
  }
  for (Index row = 0; row < rates.cols(); ++row)
    for (Index column = 0; column < rates.cols(); ++column)
      hessian.entry(row, column) +=
          weights * (rates.col(row).conjugate() * rates.col(column)).real();
}

} // namespace monoscat
