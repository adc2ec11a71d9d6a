#pragma once

#include <Eigen/QR>
#include <monoscat/types.hpp>

namespace monoscat {

/// I + A A^T, factorised by reflections. Forming the product would lose the identity once A passes
/// 1e8; this keeps it until A passes 1e15.
class RidgeSystem {
public:
  RidgeSystem() = default;
  explicit RidgeSystem(const Matrix& a);

  Vector solve(Vector b) const;

private:
  /// A = Q R.
  Eigen::HouseholderQR<Eigen::MatrixXd> columns_;
  /// The upper triangle T with T^T T = I + R R^T.
  Matrix triangle_;
};

} // namespace monoscat
