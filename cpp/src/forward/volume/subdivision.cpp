#include "forward/volume/subdivision.hpp"

#include "forward/volume/equation.hpp"
#include "forward/volume/waves.hpp"
#include "geometry/image_tools.hpp"
#include "runtime/numbers.hpp"

namespace monoscat {

Vector excess_density_of(const Medium& medium) {
  return (medium.density.array() == 1).all() ? Vector() : Vector(medium.density.array() - 1);
}

Cells filled_pixels(const Medium& medium) {
  Vector sizes = medium.contrast.cwiseAbs();
  if (medium.density.size() > 0) sizes.array() += (medium.density.array() - 1).abs();
  return nonzero_cells(sizes);
}

double shortest_wavelength(double k, const ComplexVector& contrast) {
  return 2 * pi / (k * std::sqrt(std::max((1.0 + contrast.array()).abs().maxCoeff(), 1.0)));
}

void Subdivision::cut(Index least, double width) {
  // The quadrature wants cells that are not far from square.
  for (int axis = 0; axis < pixels_.dimension(); ++axis)
    width = std::min(width, 2 * pixels_.spacing(axis) / as_real(least));
  for (int axis = 0; axis < pixels_.dimension(); ++axis)
    cuts_[axis] = std::min(std::max(ceil_index(pixels_.spacing(axis) / width - 1e-9), least),
                           Grid::max_size + 1);
}

double Subdivision::widest_cell() const {
  double widest = 0;
  for (int axis = 0; axis < pixels_.dimension(); ++axis)
    widest = std::max(widest, pixels_.spacing(axis) / as_real(cuts_[axis]));
  return widest;
}

Subdivision::Subdivision(Grid pixels, Index cuts)
    : pixels_(std::move(pixels)),
      filled_box_{pixels_.pixels(0), pixels_.pixels(1), pixels_.pixels(2)},
      filled_(pixels_.size()) {
  cut(cuts, infinity);
}

Subdivision::Subdivision(const Medium& medium, Complex k, double points_per_wavelength)
    : pixels_(medium.grid) {
  const double wavelength = shortest_wavelength(std::abs(k), medium.contrast);
  cut(1, wavelength / points_per_wavelength);
  points_per_wavelength_ = wavelength / widest_cell();
  std::fill_n(margin_.begin(), pixels_.dimension(), 1);
  if (count() > Grid::max_size) margin_ = {};
  const Cells filled = filled_pixels(medium);
  filled_ = length(filled);
  if (filled_ > 0) filled_box_ = Box::around(pixels_, filled).size;
}

double Subdivision::count() const {
  double cells = 1;
  for (int axis = 0; axis < pixels_.dimension(); ++axis)
    cells *= as_real(cuts_[axis] * pixels_.pixels(axis) + 2 * margin_[axis]);
  return cells;
}

double Subdivision::bytes(const ModelledExperiment& experiment) const {
  const Steps box{cuts_[0] * filled_box_[0], cuts_[1] * filled_box_[1], cuts_[2] * filled_box_[2]};
  return least_volume_bytes(count(), box,
                            as_real(filled_ * count_of(cuts_) * sites_for(experiment)),
                            wave_count(experiment));
}

Grid Subdivision::grid() const {
  std::vector<double> region;
  std::vector<Index> counts;
  for (int axis = 0; axis < pixels_.dimension(); ++axis) {
    const double layer = as_real(margin_[axis]) * pixels_.spacing(axis) / as_real(cuts_[axis]);
    region.insert(region.end(), {pixels_.lower(axis) - layer, pixels_.upper(axis) + layer});
    counts.push_back(cuts_[axis] * pixels_.pixels(axis) + 2 * margin_[axis]);
  }
  return {region, counts};
}

template <class Visit> void Subdivision::for_each_cell(const Visit& visit) const {
  const Grid cells = grid();
  for (Index pixel = 0; pixel < pixels_.size(); ++pixel) {
    Steps first = pixels_.position(pixel), end{};
    for (int axis = 0; axis < 3; ++axis) {
      first[axis] = first[axis] * cuts_[axis] + margin_[axis];
      end[axis] = first[axis] + cuts_[axis];
    }
    for_each_place(first, end, [&](const Steps& at) { visit(cells.index(at), pixel); });
  }
}

Vector Subdivision::to_cells(const Vector& on_pixels) const {
  Vector on_cells = Vector::Zero(static_cast<Index>(count()));
  for_each_cell([&](Index cell, Index pixel) { on_cells(cell) = on_pixels(pixel); });
  return on_cells;
}

Vector Subdivision::to_pixels(const Vector& on_cells) const {
  Vector on_pixels = Vector::Zero(pixels_.size());
  for_each_cell([&](Index cell, Index pixel) { on_pixels(pixel) += on_cells(cell); });
  return on_pixels;
}

// The rule takes a cell for a point. A full cell also has a second moment, which spreads 1 / 24 of
// its contrast to each neighbour. And the rule's G has the exact one's spectrum repeated on the
// reciprocal lattice. The diagonal cancels the first term of those repeats, and the next shifts the
// wave number in the medium.
ComplexVector cell_correction(const Grid& grid, Complex k, const ComplexVector& contrast) {
  const int dimension = grid.dimension();
  // The sum of |n|^-4 over the square or the cubic lattice.
  const double lattice_sum = dimension == 2 ? 6.0268 : 16.5323;
  Complex repeats = 0;
  for (int axis = 0; axis < dimension; ++axis)
    repeats += lattice_sum / dimension * std::pow(k * grid.spacing(axis) / (2 * pi), 4);
  ComplexVector correction = ComplexVector::Zero(grid.size());
  for (Index cell = 0; cell < grid.size(); ++cell) {
    const Complex q = contrast(cell);
    correction(cell) -= repeats * (1.0 + (4.0 / dimension - 1) * (1.0 + q)) * q * q;
    for (int side = 0; side < 2 * dimension; ++side) {
      const int step = side % 2 == 0 ? -1 : 1;
      if (const Index other = neighbour(grid, cell, side / 2, step); other >= 0) {
        correction(cell) += (contrast(other) - q) / 24.0;
      } else if (const Index inner = neighbour(grid, cell, side / 2, -step); inner >= 0) {
        // The share that falls past the grid meets fields that are extrapolated linearly.
        correction(cell) += q / 24.0;
        correction(inner) -= q / 24.0;
      }
    }
  }
  return correction;
}

} // namespace monoscat
