// A known object on a grid, by the volume solver.
#include "forward/known/known_model.hpp"

#include "experiment/experiment.hpp"
#include "forward/volume/box.hpp"
#include "forward/volume/subdivision.hpp"
#include "runtime/require.hpp"

namespace monoscat {
namespace {

/// Relative. Without a measured baseline, no smaller change can be seen. Halving it costs twice the
/// cells in 2D, and three times as many in 3D.
double target_error(int dimension) { return dimension == 2 ? 0.002 : 0.01; }

/// The mean of a medium on each cell of another grid.
ComplexVector means_on(const Grid& cells, const Grid& pixels, const ComplexVector& values) {
  ComplexVector means = ComplexVector::Zero(cells.size());
  for (const Index pixel : nonzero_cells(values.cwiseAbs())) {
    // The pixel's edges, in cells. Those that meet a cell's but for rounding do not reach into it.
    std::array<double, 3> lower{}, upper{1, 1, 1};
    Steps first{}, end{1, 1, 1};
    for (int axis = 0; axis < cells.dimension(); ++axis) {
      const double width = pixels.spacing(axis) / cells.spacing(axis);
      lower[axis] = (pixels.lower(axis) - cells.lower(axis)) / cells.spacing(axis) +
                    width * as_real(pixels.position(pixel)[axis]);
      upper[axis] = lower[axis] + width;
      first[axis] = std::max<Index>(ceil_index(lower[axis] + 1e-6 * width) - 1, 0);
      end[axis] = std::min(ceil_index(upper[axis] - 1e-6 * width), cells.pixels(axis));
    }
    for_each_place(first, end, [&](const Steps& at) {
      double share = 1;
      for (int axis = 0; axis < 3; ++axis)
        share *=
            std::min(upper[axis], as_real(at[axis] + 1)) - std::max(lower[axis], as_real(at[axis]));
      means(cells.index(at)) += share * values(pixel);
    });
  }
  return means;
}

class KnownMedium final : public KnownModel {
public:
  explicit KnownMedium(const Medium& medium) : grid_(medium.grid) {
    require_image(medium.contrast, grid_.size(), "the known object's contrast");
    require_contrast(medium.contrast.real().minCoeff(), "the known object's contrast");
    if (medium.density.size() > 0) {
      require_image(medium.density, grid_.size(), "the known object's density");
      require_positive(medium.density.minCoeff(), "the known object's density");
    }
    contrast_ = medium.contrast;
    excess_density_ = excess_density_of(medium);
    has_density = excess_density_.size() > 0;
    const Cells filled = filled_pixels(medium);
    if (filled.empty()) return;
    highest_contrast = std::max(medium.contrast.real().maxCoeff(), 0.0);
    sign = std::copysign(1.0, medium.contrast.real().sum());
    absorbs = !contrast_.imag().isZero(0);
    box = block(Box::around(grid_, filled));
  }

  Filling filling(const Grid& cells, const Experiment& /*experiment*/) const override {
    return {means_on(cells, grid_, contrast_),
            {},
            has_density ? Vector(means_on(cells, grid_, excess_density_).real()) : Vector()};
  }

private:
  Grid block(const Box& pixels) const {
    std::vector<double> region;
    for (int axis = 0; axis < grid_.dimension(); ++axis)
      for (const Index edge : {pixels.corner[axis], pixels.corner[axis] + pixels.size[axis]})
        region.push_back(grid_.lower(axis) + as_real(edge) * grid_.spacing(axis));
    return {region, {pixels.size.begin(), pixels.size.begin() + grid_.dimension()}};
  }

  /// The medium's pixels, continued or cut off so that they just cover a box.
  Grid covering(const Grid& wanted) const {
    Box pixels{{}, {1, 1, 1}};
    double count = 1;
    for (int axis = 0; axis < grid_.dimension(); ++axis) {
      const auto place = [&](double x) { return (x - grid_.lower(axis)) / grid_.spacing(axis); };
      pixels.corner[axis] = -ceil_index(-place(wanted.lower(axis)) - 1e-6);
      pixels.size[axis] = ceil_index(place(wanted.upper(axis)) - 1e-6) - pixels.corner[axis];
      count *= as_real(pixels.size[axis]);
    }
    require(count <= Grid::max_size, "it would take ", count,
            " of its pixels to cover the region too, past the limit of ", Grid::max_size,
            ": check the units of both");
    return block(pixels);
  }

  Illumination solve(const Experiment& experiment, const Matrix& points) const override {
    const Grid& own = box.value(); // NOLINT(bugprone-unchecked-optional-access)
    require(!holds_antenna(own, experiment),
            "an antenna stands inside the box around it, which only a scene of curves allows");
    const Grid pixels = points.size() > 0 ? covering(box_with(box_around(points))) : own;
    const Filling means = filling(pixels, experiment);
    Medium medium(pixels, means.contrast);
    medium.density = means.excess_density.array() + 1;
    return illuminate(medium, experiment, target_error(grid_.dimension()), points);
  }

  Grid grid_;
  ComplexVector contrast_;
  Vector excess_density_;
};

} // namespace

KnownObject::KnownObject(const Medium& medium) : model_(std::make_shared<KnownMedium>(medium)) {}

} // namespace monoscat
