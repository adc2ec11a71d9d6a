// How modelled samples are compared with measured ones.
#pragma once

#include "fit/problem/errors.hpp"
#include "linalg/dense.hpp"

namespace monoscat {

/// A symmetric, semidefinite and real-linear map of weighted samples. Null is the identity.
using Curvature = std::function<SingleMatrix(const SingleMatrix&)>;

/// A likelihood at some modelled samples, with its own parameters at their best. If the samples
/// change by d, and w = diag(receiver_scales) d diag(source_scales), then `squared_misfit` changes
/// by about 2 Re <residual, w> + Re <w, curvature(w)>.
struct Comparison {
  /// Relative to the data's norm, with the cost of the likelihood's parameters.
  double squared_misfit;
  /// The part of that cost which is no reason for doubt.
  double excused;
  /// The factor that the data are taken to have.
  Complex gain;
  /// The modelled samples as the data would show them.
  ComplexMatrix samples;
  ComplexVector receiver_scales, source_scales;
  ComplexMatrix residual;
  Curvature curvature;
};

/// Compares one set of samples with their model.
class Likelihood {
public:
  virtual ~Likelihood() = default;
  virtual Comparison compare(const ComplexMatrix& modelled) const = 0;
  /// 1 for each sample that counts, else 0.
  virtual const Matrix& measured() const = 0;
  virtual SampleErrors errors() const = 0;
};

} // namespace monoscat
