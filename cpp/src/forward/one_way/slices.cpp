#include "forward/one_way/slices.hpp"

#include "runtime/parallel.hpp"

namespace monoscat {
namespace {

/// The blur of a mean over one cell, and of a linear interpolation, over the second difference. The
/// latter is 1 / 12 in truth, but to undo all of it would raise its aliases too.
constexpr float mean_blur = 1.F / 24, interpolation_blur = 0.05F;
constexpr Index cells_a_task = 1 << 15;

/// The cells that span the box along a direction in the plane of its width and its depth.
Index cells_along(const VoxelBox& box, Complex direction) {
  const double span = std::abs(direction.real()) * as_real(box.width()) +
                      std::abs(direction.imag()) * as_real(box.depth());
  return ceil_index(std::min(span, 2 * (box.radius() / box.pitch() + VoxelBox::margin)) - 1e-6);
}

} // namespace

Slices::Slices(const VoxelBox& box, double angle)
    : box_(box), turn_(cis(angle)), width_(cells_along(box, turn_)),
      count_(cells_along(box, imaginary_unit * turn_)) {
  const Complex middle = Complex(box.middle(0), box.middle(box.depth_axis())) / turn_;
  first_ = middle.real() - box.pitch() * as_real(width_ - 1) / 2;
  end_ = middle.imag() + box.pitch() * as_real(count_ + 1) / 2;
}

/// Calls visit(cell of the slice, the four rows around it in the volume, their weights).
template <class Visit> void Slices::for_each_row(Index slice, const Visit& visit) const {
  const Index across = box_.stride(0), down = box_.stride(box_.depth_axis());
  const double width = as_real(box_.width() - 1), depth = as_real(box_.depth() - 1);
  Complex place = Complex(width, depth) / 2.0 +
                  turn_ * Complex(as_real(1 - width_), as_real(2 * slice + 1 - count_)) / 2.0;
  for (Index cell = 0; cell < width_; ++cell, place += turn_) {
    if (place.real() < 0 || place.real() >= width || place.imag() < 0 || place.imag() >= depth)
      continue;
    const auto x = static_cast<Index>(place.real()), z = static_cast<Index>(place.imag());
    const auto right = static_cast<float>(place.real() - as_real(x)),
               far = static_cast<float>(place.imag() - as_real(z));
    const Index first = x * across + z * down;
    visit(cell * across, std::array{first, first + across, first + down, first + across + down},
          std::array{(1 - right) * (1 - far), right * (1 - far), (1 - right) * far, right * far});
  }
}

void Slices::take(const Voxels& volume, Index slice, Voxels& values) const {
  const Index height = box_.stride(0);
  values.setZero();
  for (Index channel = 0; channel < volume.cols(); ++channel) {
    const auto from = volume.col(channel);
    auto to = values.col(channel);
    for_each_row(slice, [&](Index cell, const auto& rows, const auto& weights) {
      const auto blend = [&](const auto& at) {
        return weights[0] * at(rows[0]) + weights[1] * at(rows[1]) + weights[2] * at(rows[2]) +
               weights[3] * at(rows[3]);
      };
      if (height == 1) {
        to(cell) = blend(from);
      } else {
        to.segment(cell, height) = blend([&](Index row) { return from.segment(row, height); });
      }
    });
  }
}

void Slices::add(const Voxels& values, Index slice, Voxels& volume) const {
  const Index height = box_.stride(0);
  for (Index channel = 0; channel < volume.cols(); ++channel) {
    const auto from = values.col(channel);
    auto to = volume.col(channel);
    for_each_row(slice, [&](Index cell, const auto& rows, const auto& weights) {
      for (int corner = 0; corner < 4; ++corner) {
        if (height == 1) {
          to(rows[corner]) += weights[corner] * from(cell);
        } else if (weights[corner] > 0) {
          to.segment(rows[corner], height) += weights[corner] * from.segment(cell, height);
        }
      }
    });
  }
}

Voxels sharpened(const VoxelBox& box, const Voxels& means, bool turned) {
  const Index edge = box.stride(box.depth_axis());
  Voxels values(means.rows(), means.cols());
  values.topRows(edge).setZero();
  values.bottomRows(edge).setZero();
  parallel_blocks(means.rows() - 2 * edge, cells_a_task, [&](Index first, Index count) {
    const auto at = [&](Index shift) { return means.middleRows(edge + first + shift, count); };
    auto own = values.middleRows(edge + first, count);
    own = at(0);
    for (int axis = 0; axis <= box.depth_axis(); ++axis) {
      const bool interpolated = turned && (axis == 0 || axis == box.depth_axis());
      own += (mean_blur + (interpolated ? interpolation_blur : 0)) *
             (2 * at(0) - at(box.stride(axis)) - at(-box.stride(axis)));
    }
  });
  return values;
}

} // namespace monoscat
