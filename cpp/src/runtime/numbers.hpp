// Constants, and the arithmetic that every file needs.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <monoscat/types.hpp>
#include <vector>

namespace monoscat {

// The one spelling that Eigen 3.4 and 5 share.
using Eigen::indexing::all;

inline constexpr double pi = 3.141592653589793238462643383279502884;
inline constexpr double euler_gamma = 0.577215664901532860606512090082402431;
inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double epsilon = std::numeric_limits<double>::epsilon();
inline constexpr Complex imaginary_unit{0, 1};

inline double square(double x) { return x * x; }
inline double as_real(Index n) { return static_cast<double>(n); }
inline Complex cis(double angle) { return {std::cos(angle), std::sin(angle)}; }
inline double dot(Complex a, Complex b) { return a.real() * b.real() + a.imag() * b.imag(); }
inline double cross(Complex a, Complex b) { return a.real() * b.imag() - a.imag() * b.real(); }

/// Rounds up, and saturates where the cast would overflow.
inline Index ceil_index(double x) { return static_cast<Index>(std::ceil(std::fmin(x, 1e15))); }

template <class Container> Index length(const Container& items) {
  return static_cast<Index>(items.size());
}

template <class Item>
std::vector<Item> joined(std::vector<Item> first, const std::vector<Item>& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

/// The vector of make(item) for each item.
template <class Items, class Make> auto each_of(const Items& items, const Make& make) {
  std::vector<std::decay_t<decltype(make(*items.begin()))>> made;
  made.reserve(items.size());
  for (const auto& item : items) made.push_back(make(item));
  return made;
}

/// The upper middle value, or 0 if there is none.
inline double median(std::vector<double> values) {
  if (values.empty()) return 0;
  const auto middle = values.begin() + length(values) / 2;
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

/// Rows of a two-column matrix as points of the complex plane.
inline ComplexVector plane_points(const Matrix& rows) {
  return rows.col(0).cast<Complex>() + imaginary_unit * rows.col(1);
}

} // namespace monoscat
