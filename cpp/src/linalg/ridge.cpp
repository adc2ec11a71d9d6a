#include "linalg/ridge.hpp"

#include "runtime/numbers.hpp"

namespace monoscat {

RidgeSystem::RidgeSystem(const Matrix& a) : columns_(a) {
  const Index rank = std::min(a.rows(), a.cols());
  Eigen::MatrixXd stacked = Eigen::MatrixXd::Zero(a.cols() + rank, rank);
  stacked.topRows(a.cols()).triangularView<Eigen::Lower>() =
      columns_.matrixQR().topRows(rank).transpose();
  stacked.bottomRows(rank).setIdentity();
  triangle_ = stacked.householderQr().matrixQR().topRows(rank);
}

Vector RidgeSystem::solve(Vector b) const {
  if (triangle_.size() == 0) return b;
  b.applyOnTheLeft(columns_.householderQ().transpose());
  auto within = b.head(triangle_.rows());
  triangle_.triangularView<Eigen::Upper>().transpose().solveInPlace(within);
  triangle_.triangularView<Eigen::Upper>().solveInPlace(within);
  b.applyOnTheLeft(columns_.householderQ());
  return b;
}

} // namespace monoscat
