// The Hessian of a wide misfit: a convolution, corrected by the last few steps. The correction is
// that of BFGS, in the compact form of R. Byrd, J. Nocedal and R. Schnabel, Math. Program. 63
// (1994) 129. All of it acts on the modes of a padded grid.
#pragma once

#include "fit/wide/symbol.hpp"

#include <deque>

namespace monoscat {

class SecantHessian {
public:
  explicit SecantHessian(Symbol symbol) : symbol_(std::move(symbol)) {}

  /// Without the correction.
  const Symbol& symbol() const { return symbol_; }
  /// From a step, and the change of the gradient along it.
  void learn(const Planes& step, Planes change);
  /// Doubles the curvature along what it has not learnt.
  void stiffen() { scale_ *= 2; }

  /// step . Hessian step.
  double curvature(const Planes& step) const;
  /// The inverse of the Hessian plus a positive diagonal, with a column for each channel.
  std::function<Planes(const Planes&)> inverse_with(const Planes& diagonal) const;

private:
  /// The Hessian is the scaled symbol less vectors middle^-1 vectors^T.
  struct Correction {
    std::vector<Planes> vectors;
    Matrix middle;
  };
  Correction correction() const;

  Symbol symbol_;
  float scale_ = 1;
  std::deque<Planes> steps_, changes_;
};

} // namespace monoscat
