#pragma once

#include <array>
#include <monoscat/types.hpp>

namespace monoscat {

/// Counts of points along the axes, or a place among them. In 2D the last count is 1.
using Steps = std::array<Index, 3>;

inline Index count_of(const Steps& size) { return size[0] * size[1] * size[2]; }

/// The first axis runs fastest.
inline Index index_in(const Steps& size, const Steps& at) {
  return (at[2] * size[1] + at[1]) * size[0] + at[0];
}

/// Calls visit(place) in that order, from `first` up to and without `end`.
template <class Visit> void for_each_place(const Steps& first, const Steps& end, Visit&& visit) {
  for (Index z = first[2]; z < end[2]; ++z)
    for (Index y = first[1]; y < end[1]; ++y)
      for (Index x = first[0]; x < end[0]; ++x) visit(Steps{x, y, z});
}

/// The offsets of up to `reach` steps along the first `dimension` axes, in that order.
template <class Visit> void for_each_offset(int dimension, Index reach, Visit&& visit) {
  const Index depth = dimension == 3 ? reach : 0;
  for_each_place({-reach, -reach, -depth}, {reach + 1, reach + 1, depth + 1}, visit);
}

} // namespace monoscat
