#include "forward/volume/convolution.hpp"

#include "runtime/numbers.hpp"
#include "runtime/parallel.hpp"

#include <unsupported/Eigen/FFT>

namespace monoscat {
namespace {

struct Box {
  std::array<Index, 3> corner{}, size{}, period{};
};

Index fast_length(Index least) {
  for (Index n = least;; ++n) {
    Index rest = n;
    for (const Index prime : {2, 3, 5})
      while (rest % prime == 0) rest /= prime;
    if (rest == 1) return n;
  }
}

Box bounding_box(const Grid& grid, const Cells& to, const Cells& from) {
  Box box;
  box.corner.fill(Grid::max_size);
  std::array<Index, 3> last{};
  for (const Cells* cells : {&to, &from}) {
    for (const Index cell : *cells) {
      const auto position = grid.position(cell);
      for (int axis = 0; axis < 3; ++axis) {
        box.corner[axis] = std::min(box.corner[axis], position[axis]);
        last[axis] = std::max(last[axis], position[axis]);
      }
    }
  }
  for (int axis = 0; axis < 3; ++axis) {
    box.size[axis] = last[axis] - box.corner[axis] + 1;
    box.period[axis] = fast_length(2 * box.size[axis] - 1);
  }
  return box;
}

} // namespace

double Convolution::cost(const Grid& grid, const Cells& to, const Cells& from) {
  const Box box = bounding_box(grid, to, from);
  const double points = as_real(box.period[0] * box.period[1] * box.period[2]);
  // Our products run so much faster than this transform. It sets where dense methods give way.
  constexpr double operations_a_butterfly = 100;
  return operations_a_butterfly * points * std::log2(points + 1);
}

Convolution::Convolution(const Grid& grid, const ComplexVector& table, const Cells& to,
                         const Cells& from)
    : to_(to), from_(from) {
  const Box box = bounding_box(grid, to, from);
  size_ = box.size;
  period_ = box.period;
  for (Cells* cells : {&to_, &from_}) {
    for (Index& cell : *cells) {
      const auto at = grid.position(cell);
      cell = ((at[2] - box.corner[2]) * period_[1] + at[1] - box.corner[1]) * period_[0] + at[0] -
             box.corner[0];
    }
  }
  symbol_.resize(period_[0] * period_[1] * period_[2]);
  for (Index i = 0; i < symbol_.size(); ++i) {
    Shape steps{i % period_[0], i / period_[0] % period_[1], i / (period_[0] * period_[1])};
    for (int axis = 0; axis < 3; ++axis)
      steps[axis] = std::min({steps[axis], period_[axis] - steps[axis], size_[axis] - 1});
    symbol_(i) = table(grid.index(steps)) / as_real(symbol_.size());
  }
  transform(symbol_, period_, false);
}

void Convolution::transform(ComplexVector& values, const Shape& used, bool inverse) const {
  thread_local Eigen::FFT<double> fft({}, Eigen::FFT<double>::Unscaled);
  const auto transform_line = [&](Complex* out, const Complex* in, Index n) {
    inverse ? fft.inv(out, in, n) : fft.fwd(out, in, n);
  };
  for (int pass = 0; pass < 3; ++pass) {
    const int axis = inverse ? 2 - pass : pass;
    const Index n = period_[axis];
    if (n == 1) continue;
    // Neighbouring lines move together, so that a strided pass uses whole cache lines.
    const Index stride = axis == 0 ? 1 : period_[0] * (axis == 1 ? 1 : period_[1]);
    const Index batch = std::min<Index>(stride, 8);
    ComplexMatrix in(n, batch), out(n, batch);
    for (Index z = 0; z < (axis < 2 ? used[2] : 1); ++z) {
      for (Index y = 0; y < (axis < 1 ? used[1] : 1); ++y) {
        for (Index first = 0; first < stride; first += batch) {
          const Index count = std::min(batch, stride - first);
          Eigen::Map<ComplexMatrix, 0, Eigen::OuterStride<>> lines(
              values.data() + (z * period_[1] + y) * period_[0] + first, count, n,
              Eigen::OuterStride<>(stride));
          in.leftCols(count) = lines.transpose();
          for (Index line = 0; line < count; ++line) transform_line(&out(0, line), &in(0, line), n);
          lines = out.leftCols(count).transpose();
        }
      }
    }
    leave_if_abandoned();
  }
}

ComplexVector Convolution::apply(const ComplexVector& density, ComplexVector& work) const {
  work.setZero(symbol_.size());
  for (Index i = 0; i < length(from_); ++i) work(from_[i]) = density(i);
  transform(work, size_, false);
  work.array() *= symbol_.array();
  transform(work, size_, true);
  return work(to_);
}

} // namespace monoscat
