#include "forward/volume/higher_derivatives.hpp"

#include "forward/volume/elements.hpp"

#include <bitset>

namespace monoscat {
namespace {

ComplexVector on_sites(const ComplexVector& on_cells, Index sites_a_cell) {
  return on_cells.transpose().replicate(sites_a_cell, 1).reshaped();
}

/// Visits every subset of a set of bits, the empty one last.
template <class Visit> void for_each_subset(unsigned set, const Visit& visit) {
  for (unsigned subset = set; subset != 0; subset = (subset - 1) & set) visit(subset);
  visit(0U);
}

} // namespace

HigherDerivatives::HigherDerivatives(const ForwardModel::Solution& solution,
                                     const Sensitivity& first, Polarization polarization,
                                     const Grid& grid, const ComplexVector& contrast,
                                     const ComplexMatrix& changes)
    : first_(first), all_((1U << changes.cols()) - 1), fields_(all_ + 1), rates_(all_ + 1) {
  rates_[0] = first.rates.col(0);
  if (all_ == 0) return;
  const ComplexVector ratios =
      on_sites(contrast.unaryExpr([&](Complex q) { return derivative_ratio(polarization, q); }),
               first.sites_a_cell);
  const Cells cells = all_cells(grid);
  // The derivatives of s, by subset.
  std::vector<ComplexVector> strengths(all_ + 1);
  for (Index column = 0; column < changes.cols(); ++column) {
    const ComplexVector change = on_sites(changes.col(column), first.sites_a_cell);
    for (Subset added = 1U << column, earlier = 0; earlier < added; ++earlier) {
      const Subset set = earlier | added;
      const auto order = static_cast<double>(std::bitset<32>(set).count());
      strengths[set] = rates_[earlier].cwiseProduct(change);
      rates_[set] = (order + 1) * strengths[set].cwiseProduct(ratios);
      ComplexMatrix currents = ComplexMatrix::Zero(first.fields.rows(), first.fields.cols());
      for_each_subset(set, [&](Subset part) {
        if (part != 0) currents += strengths[part].asDiagonal() * fields(set ^ part);
      });
      fields_[set] = currents.isZero(0) ? currents : solution.radiate(cells, currents);
    }
  }
}

template <class Visit> void HigherDerivatives::for_each_term(const Visit& visit) const {
  for_each_subset(all_, [&](Subset on_rate) {
    if (rates_[on_rate].isZero(0)) return;
    for_each_subset(all_ ^ on_rate, [&](Subset on_left) {
      visit(rates_[on_rate], fields(on_left), fields(all_ ^ on_rate ^ on_left));
    });
  });
}

ComplexMatrix HigherDerivatives::apply(const ComplexVector& change) const {
  const ComplexVector step = on_sites(change, first_.sites_a_cell);
  ComplexMatrix reactions = ComplexMatrix::Zero(first_.fields.cols(), first_.fields.cols());
  for_each_term([&](const auto& rate, const auto& left, const auto& right) {
    reactions += reactions_between(left, rate.cwiseProduct(step), right);
  });
  return first_.samples_of(reactions);
}

ComplexVector HigherDerivatives::adjoint(const ComplexMatrix& samples) const {
  const ComplexMatrix weights = first_.weights_of(samples);
  ComplexVector by_site = ComplexVector::Zero(first_.fields.rows());
  for_each_term([&](const auto& rate, const auto& left, const auto& right) {
    by_site += rate.cwiseProduct(weighted_reactions(left, weights, right));
  });
  return by_site.reshaped(first_.sites_a_cell, by_site.size() / first_.sites_a_cell)
      .colwise()
      .sum()
      .adjoint();
}

} // namespace monoscat
