// What a fit needs of the physics: the samples that a contrast gives, and how they change with it.
#pragma once

#include "geometry/cells.hpp"

#include <memory>
#include <monoscat/data/measurement.hpp>

namespace monoscat {

/// By reciprocity, a cell's contrast changes a sample at the rate source_fields(cell, source) times
/// receiver_fields(cell, receiver), where the latter is the total field that the receiver would
/// send. Both are mixed from the same few fields.
struct Sensitivity {
  /// By cell and wave; and by wave and antenna.
  ComplexMatrix fields, source_mix, receiver_mix;

  ComplexMatrix source_fields() const;
  ComplexMatrix receiver_fields() const;
  ComplexMatrix apply(const Vector& change) const;
  Vector adjoint(const ComplexMatrix& samples) const;
};

/// One set of sources and receivers at one wave number, around a grid.
class ForwardModel {
public:
  /// A solved contrast. It must not outlive its model.
  class Solution {
  public:
    virtual ~Solution() = default;
    /// samples(receiver, source).
    virtual const ComplexMatrix& samples() const = 0;
    virtual Sensitivity sensitivity(const Cells& cells) const = 0;
    /// The field in this medium of each column of further currents q u, both on the same cells.
    virtual ComplexMatrix radiate(const Cells& cells, const ComplexMatrix& currents) const = 0;
    /// The model's solve(), which may start from these fields.
    virtual std::unique_ptr<const Solution> solve_similar(const Vector& contrast) const = 0;
  };

  virtual ~ForwardModel() = default;
  /// `contrast` has one value a cell.
  virtual std::unique_ptr<const Solution> solve(const Vector& contrast) const = 0;
};

/// Makes the model of a measurement's antennas. A fit changes its grid, and so needs several.
using ModelFactory =
    std::function<std::unique_ptr<const ForwardModel>(const Grid&, const Measurement&)>;

} // namespace monoscat
