#include "samples/screening.hpp"

#include "geometry/cells.hpp"
#include "runtime/parallel.hpp"
#include "runtime/require.hpp"

namespace monoscat {
namespace {

/// A pixel is hot if its magnitude is this many times that of its neighbours, and of the border.
constexpr float hot_factor = 3;
/// The magnitudes carry no information if they vary by less than this share of the signal.
constexpr double flat_magnitudes = 0.01;
/// A slope is taken off if it leaves this share of the variance of the border's phase.
constexpr double levelling_gain = 0.03;
constexpr Index least_levelled = 64;

struct ViewFigures {
  double known = 0, spikes = 0, signal = 0, magnitudes = 0, noise = 0;
};

/// The median of each part, on the border pixels that pass the test. It is 1 if there are none.
template <class Test> Complex border_of(const Eigen::Map<SingleMatrix>& view, const Test& passes) {
  std::vector<double> real, imag;
  for_each_border_pixel(view.rows(), view.cols(), [&](Index column, Index row) {
    if (std::isnan(view(column, row).real()) || !passes(column, row)) return;
    real.push_back(view(column, row).real());
    imag.push_back(view(column, row).imag());
  });
  return real.empty() ? 1 : Complex(median(std::move(real)), median(std::move(imag)));
}

/// Takes a slope of the phase off, if that makes the border far more even. It is found from
/// opposite sides, and so may be up to half a cycle across the view.
void level_phase(Eigen::Map<SingleMatrix>& view) {
  std::array<Eigen::ArrayXcf, 2> factors;
  for (int axis = 0; axis < 2; ++axis) {
    const Index count = axis == 0 ? view.rows() : view.cols(), edge = border_width(count);
    const auto side = [&](Index first) {
      return border_of(view, [&](Index column, Index row) {
        const Index place = (axis == 0 ? column : row) - first;
        return place >= 0 && place < edge;
      });
    };
    const double slope =
        count > 1 ? std::arg(side(count - edge) * std::conj(side(0))) / as_real(count - edge) : 0;
    factors.at(axis) = Eigen::ArrayXcf::NullaryExpr(
        count, [&](Index i) { return Single(cis(-slope * as_real(i))); });
  }
  const auto unevenness = [&](bool levelled) {
    Complex sum = 0;
    double count = 0;
    for_each_border_pixel(view.rows(), view.cols(), [&](Index column, Index row) {
      const Single value =
          view(column, row) * (levelled ? factors[0](column) * factors[1](row) : 1);
      if (std::isnan(value.real())) return;
      sum += Complex(value) / std::abs(Complex(value));
      ++count;
    });
    return count - std::abs(sum);
  };
  // A border of a few pixels is made even by any slope.
  if (view.size() >= least_levelled && unevenness(true) < levelling_gain * unevenness(false))
    view = factors[0].matrix().asDiagonal() * view * factors[1].matrix().asDiagonal();
}

ViewFigures screen_view(Eigen::Map<SingleMatrix> view, bool keeps_hot) {
  const float nan = std::numeric_limits<float>::quiet_NaN();
  for (Single& value : view.reshaped())
    if (!(std::norm(value) > 0)) value = nan;
  level_phase(view);
  if (const Complex border = border_of(view, [](Index, Index) { return true; }); border != 0.0)
    view *= Single(1.0 / border);
  ViewFigures figures;
  const Eigen::ArrayXXf squares = view.array().abs2();
  for (Index pixel = 0; pixel < view.size(); ++pixel) {
    if (std::isnan(squares(pixel))) continue;
    const auto is_dim = [&](Index step) {
      const Index other = pixel + step;
      return other < 0 || other >= view.size() ||
             !(hot_factor * hot_factor * squares(other) > squares(pixel));
    };
    if (!keeps_hot && squares(pixel) > hot_factor * hot_factor && is_dim(-1) && is_dim(1)) {
      view(pixel) = nan;
      ++figures.spikes;
      continue;
    }
    ++figures.known;
    figures.signal += std::norm(view(pixel) - 1.F);
    figures.magnitudes += square(std::sqrt(squares(pixel)) - 1);
  }
  figures.noise = white_noise(view);
  return figures;
}

} // namespace

Screened screen_views(const Sinogram& sinogram) {
  Screened screened{{microscope_of(sinogram), {}}};
  Holograms& data = screened.holograms;
  const Index views = sinogram.values.cols();
  require(views == length(data.microscope.views), "the sinogram has ", views, " views, but ",
          data.microscope.views.size(), data.microscope.turns ? " angles" : " directions");
  data.values = sinogram.values.cast<Single>();
  require(!data.values.cwiseAbs2().array().isInf().any(), "the sinogram has infinite values");
  const auto values = sinogram.values.array();
  require((values.imag().abs() > 0).any() || !((values.real() - 1).abs() > 0).any() ||
              !(values.real().abs() > 0).any(),
          "the sinogram holds only real numbers, and cannot be imaged without its phases. Save the "
          "complex fields, or name the phases or the imaginary parts in an experiment file");

  std::vector<ViewFigures> figures(views);
  parallel_for(views, [&](Index view) {
    figures[view] = screen_view(data.view(view), sinogram.certain.every_sample);
  });
  Cells kept;
  ViewFigures sum;
  for (Index view = 0; view < views; ++view) {
    const ViewFigures& own = figures[view];
    if (own.known == 0) continue;
    kept.push_back(view);
    sum = {sum.known + own.known, sum.spikes + own.spikes, sum.signal + own.signal,
           sum.magnitudes + own.magnitudes, sum.noise + own.known * own.noise};
  }
  require(!kept.empty(), "every pixel of the sinogram is NaN or zero");
  screened.spikes = std::lround(sum.spikes);
  screened.missing = data.values.size() - std::lround(sum.known) - screened.spikes;
  screened.signal = std::sqrt(sum.signal / sum.known);
  screened.noise = std::sqrt(sum.noise / sum.known);
  data.phase_only = sum.magnitudes < square(flat_magnitudes) * sum.signal;
  if (length(kept) < views) data = with_views(data, kept);
  return screened;
}

} // namespace monoscat
