// Each axis is transformed only for the slab in hand, so the padded box is never stored whole, and
// the inner axes work in the cache.
#include "forward/volume/convolution.hpp"

#include "linalg/kernels.hpp"
#include "runtime/parallel.hpp"

namespace monoscat {
namespace {

template <class Real> const LineKernels<Real>& line_kernels() {
  if constexpr (std::is_same_v<Real, float>) {
    return kernels().single_lines;
  } else {
    return kernels().double_lines;
  }
}

/// Rows that are a large power of two apart would share one set of the cache.
Index row_length(Index points) { return points | 1; }

} // namespace

double Convolution::cost(const Steps& size) {
  constexpr double operations_a_butterfly = 160;
  const double points = as_real(count_of(size)) * (size[2] > 1 ? 7.0 / 3 : 1.5);
  return operations_a_butterfly * 2 * points * std::log2(2 * as_real(count_of(size)));
}

// A fast length is at most a fifth longer, and the symbol is made from a copy.
double Convolution::kept_bytes(const Steps& size) { return 90 * as_real(count_of(size)); }

double Convolution::working_bytes(const Steps& size) {
  return 4.0 * sizeof(Lanes<float>) * as_real(count_of(size));
}

Convolution::Values<double> Convolution::transform_even(const LineTables& axis,
                                                        const Values<double>& values, Index inner) {
  const Index lines = length(values) / axis.size, period = 2 * axis.half;
  Values<double> spectrum(lines * (axis.half + 1));
  Bundle<double> work(period), scratch(period);
  for (Index first = 0; first < lines; first += lane_count) {
    const Index count = std::min<Index>(lane_count, lines - first);
    const auto start = [&](Index lane, Index points) {
      return (first + lane) / inner * inner * points + (first + lane) % inner;
    };
    std::fill_n(work.begin(), axis.size, Lanes<double>{});
    for (Index lane = 0; lane < count; ++lane) {
      const Complex* line = &values[start(lane, axis.size)];
      for (Index j = 0; j < axis.size; ++j)
        set_lane(work[j], lane, line[j * inner] / as_real(j == 0 ? 2 * period : period));
    }
    kernels().double_lines.forward(axis.line<double>(), work.data(), work.data(), 1,
                                   scratch.data());
    for (Index lane = 0; lane < count; ++lane) {
      Complex* line = &spectrum[start(lane, axis.half + 1)];
      for (Index place = 0; place < period; ++place) {
        const Index frequency = axis.frequencies[place];
        const bool own_mirror = frequency == 0 || frequency == axis.half;
        line[frequency * inner] += (own_mirror ? 2.0 : 1.0) * lane_of(work[place], lane);
      }
    }
  }
  return spectrum;
}

Convolution::Convolution(const Grid& grid, const ComplexVector& table, const Cells& to,
                         const Cells& from) {
  Box box = Box::around(grid, to, from);
  Values<double> symbol;
  symbol.reserve(count_of(box.size));
  for_each_place({}, box.size, [&](const Steps& at) { symbol.push_back(table(grid.index(at))); });
  for (int axis = 0; axis < grid.dimension(); ++axis) {
    const LineTables& tables = axes_.emplace_back(box.size[axis]);
    symbol = transform_even(tables, symbol, symbol_strides_[axis]);
    if (axis + 1 < grid.dimension()) box.size[axis] = row_length(box.size[axis]);
    strides_[axis + 1] = strides_[axis] * box.size[axis];
    symbol_strides_[axis + 1] = symbol_strides_[axis] * (tables.half + 1);
  }
  to_ = box.places_of(grid, to);
  from_ = box.places_of(grid, from);
  std::get<0>(symbol_) = Values<float>(symbol.begin(), symbol.end());
  std::get<1>(symbol_) = std::move(symbol);
}

template <class Real>
void Convolution::convolve(int axis, Lanes<Real>* values, const std::complex<Real>* symbol,
                           Lanes<Real>* work) const {
  const LineKernels<Real>& run = line_kernels<Real>();
  const Line<Real> line = axes_[axis].line<Real>();
  if (axis == 0) return run.convolve(line, symbol, values, work);
  leave_if_abandoned();
  const Index stride = strides_[axis];
  Lanes<Real>* const rest = work + 2 * line.half * stride;
  for (Index i = 0; i < stride; ++i) run.forward(line, values + i, work + i, stride, rest);
  for (Index place = 0; place < 2 * line.half; ++place)
    convolve(axis - 1, work + place * stride,
             symbol + line.frequencies[place] * symbol_strides_[axis], rest);
  for (Index i = 0; i < stride; ++i) run.backward(line, work + i, values + i, stride, rest);
}

template <class Real> Bundle<Real> Convolution::apply(const Bundle<Real>& densities) const {
  const auto dimension = static_cast<int>(axes_.size());
  const Index points = strides_[dimension];
  Index room = points;
  for (int axis = 0; axis < dimension; ++axis) room += 2 * axes_[axis].half * (strides_[axis] + 1);
  Bundle<Real> box(room), fields(to_.size());
  std::fill_n(box.begin(), points, Lanes<Real>{});
  for (Index i = 0; i < length(from_); ++i) box[from_[i]] = densities[i];
  convolve(dimension - 1, box.data(), std::get<Values<Real>>(symbol_).data(), &box[points]);
  for (Index i = 0; i < length(to_); ++i) fields[i] = box[to_[i]];
  return fields;
}

template Bundle<float> Convolution::apply(const Bundle<float>&) const;
template Bundle<double> Convolution::apply(const Bundle<double>&) const;

} // namespace monoscat
