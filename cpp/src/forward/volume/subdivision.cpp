#include "forward/volume/subdivision.hpp"

#include "forward/volume/equation.hpp"
#include "forward/volume/waves.hpp"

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

} // namespace monoscat
