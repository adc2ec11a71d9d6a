// A disk's centre need not be that of a pixel. But if one of radius r fits at c, one of radius
// r - |p - c| fits at p, so the bounds at the pixels around c can rule it out. The centres are
// tried on a finer lattice, with an allowance for the places between its points.
#include "geometry/cells.hpp"
#include "runtime/parallel.hpp"
#include "runtime/require.hpp"

#include <monoscat/linear/probe.hpp>

namespace monoscat {
namespace {

using Place = std::array<Index, 3>;

/// As many points a pixel and axis as this, within the most in all.
constexpr Index finest_cut = 8;
constexpr double max_points = 1U << 21U;

/// Its points are in the grid's order.
struct CenterLattice {
  explicit CenterLattice(const Grid& pixels) : grid(pixels) {
    while (cut > 1 && as_real(grid.size()) * std::pow(cut, grid.dimension()) > max_points) cut /= 2;
    for (int axis = 0; axis < grid.dimension(); ++axis) {
      size[axis] = cut * grid.pixels(axis);
      allowance = std::hypot(allowance, grid.spacing(axis) / as_real(2 * cut));
    }
  }

  /// Along an axis, from the centre of a pixel to a point.
  double offset(int axis, Index pixel, Index point) const {
    return grid.spacing(axis) * ((as_real(point) + 0.5) / as_real(cut) - as_real(pixel) - 0.5);
  }

  /// Whether the pixels around a point allow this radius anywhere near it.
  bool allows(const Vector& radii, const Place& point, double radius) const {
    for (int around = 0; around < (grid.dimension() == 2 ? 9 : 27); ++around) {
      Place pixel{};
      double squared = 0;
      for (int axis = 0, code = around; axis < grid.dimension(); ++axis, code /= 3) {
        pixel[axis] =
            std::clamp<Index>(point[axis] / cut + (code + 1) % 3 - 1, 0, grid.pixels(axis) - 1);
        squared += square(offset(axis, pixel[axis], point[axis]));
      }
      if (radii(grid.index(pixel)) + std::sqrt(squared) + allowance < radius) return false;
    }
    return true;
  }

  const Grid& grid;
  Index cut = finest_cut;
  Place size{1, 1, 1};
  /// Half the diagonal of a cell of the lattice.
  double allowance = 0;
};

/// One axis of the squared distance to the nearest allowed point, where that is within reach. The
/// rows go from the lattice's points to the pixels, and the result is transposed for the next axis.
Matrix nearest_along(const CenterLattice& lattice, int axis, const Matrix& squares, double reach) {
  const Index pixels = lattice.grid.pixels(axis),
              span = ceil_index(reach / lattice.grid.spacing(axis));
  Matrix nearest = Matrix::Constant(pixels, squares.cols(), infinity);
  parallel_for(squares.cols(), [&](Index line) {
    for (Index point = 0; point < squares.rows(); ++point) {
      if (squares(point, line) > square(reach)) continue;
      const Index own = point / lattice.cut;
      for (Index pixel = std::max<Index>(own - span, 0); pixel <= std::min(own + span, pixels - 1);
           ++pixel)
        nearest(pixel, line) =
            std::min(nearest(pixel, line),
                     squares(point, line) + square(lattice.offset(axis, pixel, point)));
    }
  });
  return nearest.transpose();
}

Mask covered_cells(const Grid& grid, const Vector& radii, double radius) {
  const CenterLattice lattice(grid);
  const Place& size = lattice.size;
  Matrix squares(size[0], size[1] * size[2]);
  parallel_for(squares.cols(), [&](Index line) {
    for (Index x = 0; x < size[0]; ++x)
      squares(x, line) =
          lattice.allows(radii, {x, line % size[1], line / size[1]}, radius) ? 0 : infinity;
  });
  const double reach = std::min(radius + lattice.allowance, 2 * grid.radius());
  for (int axis = 0; axis < grid.dimension(); ++axis)
    squares = nearest_along(lattice, axis,
                            squares.reshaped(size[axis], squares.size() / size[axis]), reach);
  return squares.reshaped().array() <= square(reach);
}

} // namespace

Mask guaranteed_region(const Grid& grid, const Vector& radii, double radius) {
  require_positive(radius, "the radius");
  Index cut = 1;
  while (as_real(grid.size()) * std::pow(cut, grid.dimension()) < as_real(radii.size())) cut += 2;
  const Grid fine = cut_pixels(grid, cut);
  require_image(radii, fine.size(), "the image of radii");
  return covered_cells(fine, radii, radius)(middle_cells(grid, cut));
}

} // namespace monoscat
