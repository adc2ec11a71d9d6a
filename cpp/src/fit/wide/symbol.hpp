// A convolution that joins the channels of an image: a symmetric matrix for each mode.
#pragma once

#include "linalg/plane_transform.hpp"

namespace monoscat {

/// Loops over modes or cells take so many at a time, which stay in the cache.
inline constexpr Index cached_values = 4096;

class Symbol {
public:
  Symbol(Index modes, Index channels)
      : channels_(channels), entries_(Eigen::ArrayXXf::Zero(modes, channels * channels)) {}

  /// One value a mode.
  auto entry(Index row, Index column) { return entries_.col(row * channels_ + column); }
  auto entry(Index row, Index column) const { return entries_.col(row * channels_ + column); }
  Index channels() const { return channels_; }

  /// Times a factor for each mode, or one for all.
  template <class Factor> Symbol times(const Factor& factor) const {
    Symbol result = *this;
    for (auto column : result.entries_.colwise()) column *= factor;
    return result;
  }
  /// Each matrix must be positive definite.
  Symbol inverse() const;
  Planes operator*(const Planes& modes) const;

private:
  Index channels_;
  Eigen::ArrayXXf entries_;
};

/// Summed in double precision.
inline double inner(const Planes& a, const Planes& b) {
  return a.cwiseProduct(b).cast<double>().sum();
}

} // namespace monoscat
