#include "samples/rytov.hpp"

#include "runtime/numbers.hpp"
#include "runtime/parallel.hpp"
#include <utility>

namespace monoscat {
namespace {

/// The period of a refocused view, over its width.
constexpr double refocusing_period = 1.5;
/// Steps between pixels are sorted into so many classes of roughness.
constexpr int roughness_classes = 64;
/// Magnitudes count as at least this, since their logarithm has no limit at a vortex.
constexpr float least_magnitude = 0.1F;

/// Moves each view so far downstream, by the angular spectrum. Beyond the detector, and on missing
/// pixels, it is taken to have the value of the background.
void refocus(Holograms& data, const Vector& steps, float background) {
  if (steps.isZero(0)) return;
  Microscope points = data.microscope;
  points.binning = 1;
  std::array<Vector, 2> sines{Vector::Zero(1), Vector::Zero(1)};
  std::array<SingleMatrix, 2> waves;
  for (int axis = 0; axis < 2; ++axis) {
    const Index half = axis + 1 < points.dimension
                           ? ceil_index(refocusing_period * as_real(points.pixels.at(axis)) / 2)
                           : 0;
    const double count = as_real(2 * half + 1);
    sines.at(axis) = Vector::LinSpaced(2 * half + 1, -as_real(half), as_real(half)) *
                     points.wavelength() / (count * points.pixel);
    waves.at(axis) = points.plane_waves(axis, points.k * sines.at(axis)) / std::sqrt(count);
  }
  const SingleMatrix conjugate_rows = waves[1].conjugate();
  parallel_for(data.values.cols(), [&](Index number) {
    const Eigen::Vector3d& heading = points.views[number].heading;
    auto view = data.view(number).array();
    SingleMatrix spectrum =
        single_product(single_product(waves[0], view.isNaN().select(0, view - background).matrix(),
                                      Form::adjoint_left),
                       conjugate_rows);
    for (Index j = 0; j < spectrum.cols(); ++j) {
      for (Index i = 0; i < spectrum.rows(); ++i) {
        const double squared =
            1 - square(sines[0](i) + heading.x()) - square(sines[1](j) + heading.y());
        spectrum(i, j) *= Single(
            squared > 0 ? cis(points.k * steps(number) * (std::sqrt(squared) - heading.z())) : 0);
      }
    }
    view =
        background +
        single_product(single_product(waves[0], spectrum), waves[1], Form::transpose_right).array();
  });
}

/// From pixel to pixel, always by the smoothest step that is left, as by M. Herraez, D. Burton, M.
/// Lalor and M. Gdeisat, Appl. Opt. 41 (2002) 7437. Missing pixels pass their neighbour's phase on.
Eigen::ArrayXXf unwrapped_phase(const SingleMatrix& view) {
  const Index columns = view.rows(), rows = view.cols();
  const Eigen::ArrayXXf sizes = view.array().abs2();
  const float unset = std::numeric_limits<float>::infinity(), turn = static_cast<float>(2 * pi);
  Eigen::ArrayXXf phase = Eigen::ArrayXXf::Constant(columns, rows, unset);
  std::array<std::vector<std::pair<Index, float>>, roughness_classes> steps;
  steps[0].emplace_back(0, 0.F);
  for (int smoothest = 0; smoothest < roughness_classes;) {
    if (steps.at(smoothest).empty()) {
      ++smoothest;
      continue;
    }
    const Index pixel = steps.at(smoothest).back().first;
    const float beside = steps.at(smoothest).back().second;
    steps.at(smoothest).pop_back();
    if (phase(pixel) != unset) continue;
    const float own = std::isnan(sizes(pixel)) ? beside : std::arg(view(pixel));
    phase(pixel) = own + turn * std::round((beside - own) / turn);
    const auto offer = [&](bool exists, Index next) {
      if (!exists || phase(next) != unset) return;
      const float rough =
          std::sqrt(std::norm(view(next) - view(pixel)) / std::min(sizes(next), sizes(pixel)));
      const int rank = rough < 100 ? static_cast<int>(roughness_classes * rough / (1 + rough))
                                   : roughness_classes - 1;
      steps.at(rank).emplace_back(next, phase(pixel));
      smoothest = std::min(smoothest, rank);
    };
    offer(pixel % columns > 0, pixel - 1);
    offer(pixel % columns < columns - 1, pixel + 1);
    offer(pixel >= columns, pixel - columns);
    offer(pixel + columns < view.size(), pixel + columns);
  }
  std::vector<double> border;
  for_each_border_pixel(columns, rows,
                        [&](Index column, Index row) { border.push_back(phase(column, row)); });
  return phase - turn * std::round(static_cast<float>(median(std::move(border))) / turn);
}

} // namespace

Holograms logarithms_of(Holograms data, Complex object) {
  Vector depths = Vector::Zero(data.values.cols());
  if (!data.phase_only) {
    for (Index view = 0; view < depths.size(); ++view)
      depths(view) = (object / cis(data.microscope.views[view].angle)).imag();
    refocus(data, depths.array() - std::exchange(data.microscope.distance, 0), 1);
  }
  parallel_for(data.values.cols(), [&](Index number) {
    auto view = data.view(number).array();
    const Eigen::ArrayXXf phase = unwrapped_phase(view), squares = view.abs2();
    view.real() =
        squares.isNaN().select(squares, squares.max(least_magnitude * least_magnitude).log() / 2);
    view.imag() = phase;
  });
  // The logarithm of a weak wave travels as that wave does.
  refocus(data, -depths, 0);
  return data;
}

} // namespace monoscat
