// Eight complex vectors side by side, as the kernels take them.
#pragma once

#include "linalg/lanes.hpp"
#include "runtime/numbers.hpp"

#include <memory>
#include <vector>

namespace monoscat {

/// Leaves new entries unset unless a value is given, since most are overwritten at once.
template <class T> struct UnsetAllocator : std::allocator<T> {
  template <class U> struct rebind {
    using other = UnsetAllocator<U>;
  };
  template <class U> void construct(U* place) { ::new (static_cast<void*>(place)) U; }
};

template <class Real> using Bundle = std::vector<Lanes<Real>, UnsetAllocator<Lanes<Real>>>;

inline Index bundles_for(Index vectors) { return (vectors + lane_count - 1) / lane_count; }

template <class Real, int count>
std::complex<Real> lane_of(const Lanes<Real, count>& lanes, Index lane) {
  return {lanes.real[lane], lanes.imag[lane]};
}

template <class Real, int count, class Other>
void set_lane(Lanes<Real, count>& lanes, Index lane, const std::complex<Other>& value) {
  lanes.real[lane] = static_cast<Real>(value.real());
  lanes.imag[lane] = static_cast<Real>(value.imag());
}

/// a x + b y in every lane.
template <class Real>
Lanes<Real> weighted_sum(Real a, const Lanes<Real>& x, Real b, const Lanes<Real>& y) {
  Lanes<Real> sum;
  for (int lane = 0; lane < lane_count; ++lane) {
    sum.real[lane] = a * x.real[lane] + b * y.real[lane];
    sum.imag[lane] = a * x.imag[lane] + b * y.imag[lane];
  }
  return sum;
}

template <class Real> Lanes<Real> scaled(Complex factor, const Lanes<Real>& x) {
  const auto real = static_cast<Real>(factor.real()), imag = static_cast<Real>(factor.imag());
  Lanes<Real> product;
  for (int lane = 0; lane < lane_count; ++lane) {
    product.real[lane] = real * x.real[lane] - imag * x.imag[lane];
    product.imag[lane] = real * x.imag[lane] + imag * x.real[lane];
  }
  return product;
}

/// Up to eight columns. The other lanes are zero.
template <class Real, class Columns> Bundle<Real> to_bundle(const Columns& columns) {
  Bundle<Real> bundle(columns.rows());
  for (Index i = 0; i < columns.rows(); ++i) {
    if (columns.cols() < lane_count) bundle[i] = {};
    for (Index lane = 0; lane < columns.cols(); ++lane)
      set_lane(bundle[i], lane, Complex(columns(i, lane)));
  }
  return bundle;
}

template <class Real> ComplexMatrix to_columns(const Bundle<Real>& bundle, Index count) {
  ComplexMatrix columns(length(bundle), count);
  for (Index i = 0; i < columns.rows(); ++i)
    for (Index lane = 0; lane < count; ++lane) columns(i, lane) = lane_of(bundle[i], lane);
  return columns;
}

} // namespace monoscat
