// What a solver implements to stand behind the public Operator, which checks the arguments.
#pragma once

#include <monoscat/forward/operator.hpp>

namespace monoscat {

/// A relative error of the samples above this draws a doubt.
inline constexpr double doubted_model_error = 0.05;

/// The members are those of a LinearizedOperator. `changes` has a column for each order.
class OperatorPoint {
public:
  virtual ~OperatorPoint() = default;

  virtual std::vector<ComplexMatrix> derivative(const ComplexMatrix& changes) const = 0;
  /// The weights have no NaN.
  virtual ComplexVector adjoint(const ComplexMatrix& changes,
                                const std::vector<ComplexMatrix>& weights) const = 0;
  virtual double points_per_wavelength() const = 0;
  virtual double model_error() const = 0;
  virtual std::vector<Doubt> doubts() const = 0;

  Index pixels = 0;
  std::vector<ComplexMatrix> samples;
};

/// In bytes: what one contrast's point keeps, and what a solve takes beside that.
struct Footprint {
  double kept = 0, working = 0;
};

class OperatorMap {
public:
  virtual ~OperatorMap() = default;

  virtual const Grid& grid() const = 0;
  virtual Footprint bytes() const = 0;
  virtual std::shared_ptr<const OperatorPoint> at(const ComplexVector& contrast) const = 0;
};

} // namespace monoscat
