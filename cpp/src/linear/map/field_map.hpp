// The pixel map inside a known object: S_m(i, j) is k^2 sqrt(w_i w_j) times the integral of
// conj(u_i) u_j over the pixel, where u are the object's total fields.
#pragma once

#include "forward/known/known_model.hpp"
#include "linear/map/pixel_map.hpp"

namespace monoscat {

class FieldMap final : public RootedMap {
public:
  FieldMap(const KnownModel& known, double k, const Directions& directions, const Grid& grid);

  /// Replaces each S_m by densities^H S_m densities.
  void project(const ComplexMatrix& densities);
  /// The trace of each S_m over their mean. It is 0 where no wave reaches, as in metal.
  Vector exposure() const;

  Index pixels() const override { return roots_.cols() / rank_; }
  Index order() const override { return roots_.rows(); }
  ComplexMatrix pixel_matrix(Index pixel) const override;
  ComplexMatrix apply(const Vector& image) const override;
  Vector adjoint(const ComplexMatrix& matrix) const override;
  double estimated_rank() const override;
  Gram gram() const override;
  Roots roots() const override;

private:
  auto roots_of(Index first, Index count) const {
    return roots_.middleCols(first * rank_, count * rank_);
  }

  Index row_length_, rank_ = 0;
  double wave_rank_;
  /// The R_m, side by side.
  ComplexMatrix roots_;
};

} // namespace monoscat
