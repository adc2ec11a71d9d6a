#include "forward/one_way/voxel_box.hpp"

#include "geometry/resampling.hpp"
#include "runtime/parallel.hpp"
#include "runtime/require.hpp"

namespace monoscat {
namespace {

Grid covering(const Bounds& bounds, double pitch, const Bounds& anchor) {
  const double slack = 1e-3, margin = as_real(VoxelBox::margin);
  Bounds region;
  std::vector<Index> counts;
  double total = 1;
  for (std::size_t end = 0; end < bounds.size(); end += 2) {
    const double first = std::floor((bounds[end] - anchor[end]) / pitch + slack) - margin,
                 last = std::ceil((bounds[end + 1] - anchor[end]) / pitch - slack) + margin;
    add_axis(region, anchor[end] + first * pitch, anchor[end] + last * pitch);
    counts.push_back(ceil_index(last - first));
    total *= last - first;
  }
  require(total <= Grid::max_voxels, "the one-way model would need ", total,
          " cells, past the limit of ", Grid::max_voxels,
          ": check the units, or crop the views to one object");
  return {region, counts};
}

} // namespace

VoxelBox::VoxelBox(const Bounds& bounds, double pitch, const Bounds& anchor, double radius)
    : grid_(covering(bounds, pitch, anchor)), radius_(radius),
      period_(VolumeTransform::period_for(grid_.dimension() == 3 ? Steps{depth(), width(), height()}
                                                                 : Steps{1, depth(), width()})) {}

Index VoxelBox::stride(int axis) const {
  if (grid_.dimension() == 2) return axis == 0 ? 1 : period_[2];
  return Steps{period_[2], 1, period_[1] * period_[2]}.at(axis);
}

/// Calls visit(cell of the grid, place in storage, its position).
template <class Visit> void VoxelBox::for_each_cell(const Visit& visit) const {
  const Steps size{grid_.pixels(0), grid_.pixels(1), grid_.pixels(2)},
      strides{stride(0), stride(1), stride(depth_axis())};
  parallel_for(size[2], [&](Index z) {
    for_each_place({0, 0, z}, {size[0], size[1], z + 1}, [&](const Steps& at) {
      visit(index_in(size, at), at[0] * strides[0] + at[1] * strides[1] + at[2] * strides[2], at);
    });
  });
}

Voxels VoxelBox::voxels_of(const Grid& pixels, const ComplexVector& image, bool smooth) const {
  Voxels voxels = Voxels::Zero(stored(), image.imag().isZero(0) ? 1 : 2);
  for (Index channel = 0; channel < voxels.cols(); ++channel) {
    const Vector means =
        cell_means(pixels, channel == 0 ? Vector(image.real()) : image.imag(), grid_, smooth);
    for_each_cell([&](Index cell, Index place, const Steps&) {
      voxels(place, channel) = static_cast<float>(means(cell));
    });
  }
  return voxels;
}

ComplexVector VoxelBox::contrast_of(const Voxels& voxels) const {
  ComplexVector image = unpacked(voxels.col(0));
  if (voxels.cols() > 1) image.imag() = unpacked(voxels.col(1));
  return image;
}

Vector VoxelBox::unpacked(const Eigen::Ref<const Eigen::ArrayXf>& values) const {
  Vector image(grid_.size());
  for_each_cell([&](Index cell, Index place, const Steps&) { image(cell) = values(place); });
  return image;
}

Eigen::ArrayXf VoxelBox::inside() const {
  Eigen::ArrayXf mask = Eigen::ArrayXf::Zero(stored());
  const double reach = square(radius_ / pitch());
  for_each_cell([&](Index, Index place, const Steps& at) {
    bool within = square(as_real(at[0]) - as_real(width() - 1) / 2) +
                      square(as_real(at.at(depth_axis())) - as_real(depth() - 1) / 2) <=
                  reach;
    for (int axis = 0; axis < grid_.dimension(); ++axis)
      within = within && at.at(axis) >= margin && at.at(axis) < grid_.pixels(axis) - margin;
    mask(place) = within ? 1 : 0;
  });
  return mask;
}

} // namespace monoscat
