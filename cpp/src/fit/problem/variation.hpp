// The edge-preserving penalty, on a window of cells outside which the image is fixed. Total
// variation is that of L. Rudin, S. Osher and E. Fatemi, Physica D 60 (1992) 259.
#pragma once

#include "geometry/cells.hpp"

namespace monoscat {

/// Total variation, averaged over the one-sided differences so that no direction is favoured, plus
/// gap_weight |x| (1 - |x|) for |x| below 1: the contrast is either zero or at least q_min. Both
/// take the norm over the channels, which makes those share their edges.
class Variation {
public:
  explicit Variation(const Grid& grid);

  double gap_weight = 0;

  double value(const Vector& x) const;

  /// The slopes of the second term in the magnitudes of these entries of x. It is concave in |x|,
  /// and so lies below its tangent.
  Vector gap_slopes(const Vector& x, const Cells& entries) const;
  /// A quadratic that touches the first term at x and lies above it: the sum over neighbours and
  /// channels of weight times their squared difference. Column 2 axis is the neighbour below, 2
  /// axis
  /// + 1 above.
  Matrix weights(const Vector& x, const Cells& cells) const;
  /// In the same order; -1 past the edge.
  Index neighbour_of(Index cell, Index side) const { return neighbours_(side, cell); }

private:
  /// Calls visit(cell, sides, |gradient|) for the stencils of a cell.
  template <class Visit>
  void for_each_stencil(const Vector& x, Index cell, const Visit& visit) const;

  Index cell_count() const { return neighbours_.cols(); }

  int dimension_;
  std::array<double, 3> axis_weights_{};
  Eigen::Matrix<Index, Eigen::Dynamic, Eigen::Dynamic> neighbours_;
};

} // namespace monoscat
