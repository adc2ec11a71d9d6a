// The errors of a rig's samples, whose size is not known. Neighbours couple, and see each other's
// sides and innards, so that size is estimated apart for each distance between two antennas.
// Student's distribution keeps a spike from pulling the fit: K. Lange, R. Little and J. Taylor,
// J. Amer. Statist. Assoc. 84 (1989) 881.
#pragma once

#include "experiment/experiment.hpp"
#include "geometry/cells.hpp"

namespace monoscat {

class PairErrors {
public:
  /// Samples that are NaN do not count.
  PairErrors(const Experiment& stated, const ComplexMatrix& samples);

  struct Judgement {
    /// Minus the logarithm of the likelihood, up to a constant.
    double cost;
    /// On each squared residual, in a quadratic that touches the cost. 0 where there is no sample.
    Matrix weights;
  };
  Judgement judge(const ComplexMatrix& residual) const;

private:
  /// The samples of each distance.
  std::vector<Cells> classes_;
  double least_variance_ = 0;
};

} // namespace monoscat
