// The Newton equations of the interior-point method, reduced to the pixels: (D + S* H S) x = b.
#pragma once

#include "linalg/dense.hpp"
#include "linalg/ridge.hpp"
#include "linear/convex/cones.hpp"
#include "linear/map/pixel_map.hpp"

namespace monoscat {

/// H: how the two semidefinite cones and the norm cone resist a change of the residual.
/// In the frame T that makes both semidefinite scalings diagonal, their part acts entry by entry.
struct Curvature {
  Curvature(const std::array<SemidefiniteCone, 2>& cones, const NormCone& norm_cone);

  /// T matrix T^H.
  ComplexMatrix from_frame(const ComplexMatrix& matrix) const;
  ComplexMatrix apply(const ComplexMatrix& change) const;

  const NormCone& norm_cone;
  ComplexMatrix frame;
  /// G^H T for each cone.
  std::array<ComplexMatrix, 2> cone_frames;
  Matrix weights;
};

/// A Hermitian matrix as the body of a vector in the norm cone, and back.
Vector flatten(const ComplexMatrix& hermitian);
ComplexMatrix unflatten(const Vector& body);

/// Conjugate gradients on the exact map, preconditioned by a direct solve with the compressed one.
class NewtonSystem {
public:
  struct Solution {
    Vector image;
    /// What the map makes of it.
    ComplexMatrix matrix;
  };

  /// Leaves out the parts of the basis below the squared error `cut`.
  NewtonSystem(const PixelMap& map, const PixelBasis& basis, const Curvature& curvature,
               Vector diagonal, double cut);

  /// Stops when the sum of |residual| times `widths` is below `tolerance`.
  Solution solve(const Vector& b, const Vector& widths, double tolerance);
  /// By the preconditioner alone.
  Solution estimate(const Vector& b) const;

  int longest_solve() const { return longest_solve_; }
  double operations() const { return operations_; }

private:
  Matrix compressed_curvature();
  Vector precondition(const Vector& b) const;

  const PixelMap& map_;
  const Curvature& curvature_;
  const PixelBasis& basis_;
  Vector diagonal_;
  /// The rank of the basis, and the dimension of its range.
  Index rank_, order_;
  /// 1 / D, but zero on the free pixels.
  Vector flexibility_;
  std::vector<Index> free_;
  Cholesky curvature_root_, capacitance_;
  /// D^(-1/2) on the free pixels.
  Vector free_scale_;
  Matrix free_factor_;
  RidgeSystem free_system_;
  int longest_solve_ = 0;
  double operations_ = 0;
};

} // namespace monoscat
