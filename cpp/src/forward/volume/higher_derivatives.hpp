// Derivatives of any order of one experiment's samples by the complex contrast.
//
// With the strengths s of the sites and the total fields U, the first derivative along a is
// U^T diag(s' a) U. Leibniz's rule differentiates that along a set of further changes. It needs the
// derivative of U along each subset A, which is the field, in the solved medium, of the currents
// sum s_B U_(A - B) over the subsets B of A that are not empty.
#pragma once

#include "forward/model.hpp"

namespace monoscat {

/// The first derivative, differentiated along each column of `changes`. There may be none.
class HigherDerivatives {
public:
  /// `first` is to the contrast of every cell, and must outlive this.
  HigherDerivatives(const ForwardModel::Solution& solution, const Sensitivity& first,
                    Polarization polarization, const Grid& grid, const ComplexVector& contrast,
                    const ComplexMatrix& changes);

  ComplexMatrix apply(const ComplexVector& change) const;
  /// The Hermitian adjoint of apply().
  ComplexVector adjoint(const ComplexMatrix& samples) const;

private:
  /// A set of the changes, with one bit for each.
  using Subset = unsigned;

  const ComplexMatrix& fields(Subset along) const {
    return along == 0 ? first_.fields : fields_[along];
  }
  /// Calls visit(rate, left, right) for each term left^T diag(rate a) right of Leibniz's rule.
  template <class Visit> void for_each_term(const Visit& visit) const;

  const Sensitivity& first_;
  Subset all_;
  /// By subset, and with a row for each site: the derivatives of U, and of s'.
  std::vector<ComplexMatrix> fields_;
  std::vector<ComplexVector> rates_;
};

} // namespace monoscat
