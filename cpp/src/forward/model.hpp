// What a fit needs of the physics: the samples that a filling gives, and how they change with it.
#pragma once

#include "experiment/experiment.hpp"
#include "geometry/cells.hpp"

#include <memory>

namespace monoscat {

/// A fitted contrast stays above this, where waves still travel.
inline constexpr double lowest_contrast = -0.99;

/// What the cells of a grid hold.
struct Filling {
  ComplexVector contrast;
  /// From 0 to 1, for a cell that is all metal. Empty if there is none.
  Vector metal = {};
  /// The density over the host's, less 1. Empty if there is none; else the experiment must allow
  /// it.
  Vector excess_density = {};
  /// What the contrast has more at each wave number of a band, one a column. Empty if it does not
  /// vary. No model reads it: it carries a fit from one material law to another.
  ComplexMatrix dispersion = {};
};

/// The real numbers that describe a cell: Re q, Im q, the share of metal, and the excess density.
/// A material law may add numbers that say how q varies with the frequency.
enum class Ingredient : std::uint8_t { dielectric, absorption, metal, density, dispersion };

/// See forward/volume/elements.hpp.
inline Index sites_for(const Experiment& experiment) { return experiment.needs_elements() ? 4 : 1; }

/// Each cell has a few sites, in consecutive rows. By reciprocity, the strength of a site changes a
/// sample at the rate source_fields(site, source) times receiver_fields(site, receiver), where the
/// latter is the total field that the receiver would send. Both are mixed from the same few fields.
/// A change has one layer for each column of `rates`, with one value a cell.
struct Sensitivity {
  /// By site and wave; and by wave and antenna.
  ComplexMatrix fields, source_mix, receiver_mix;
  /// Of each site's strength. A model gives a column for each Ingredient that it allows.
  ComplexMatrix rates;
  Index sites_a_cell = 1;

  ComplexMatrix source_fields() const;
  ComplexMatrix receiver_fields() const;
  ComplexMatrix apply(const Vector& change) const;
  Vector adjoint(const ComplexMatrix& samples) const;
  /// From the reactions between the waves to the samples between the antennas.
  ComplexMatrix samples_of(const ComplexMatrix& reactions) const;
  /// The weight of each reaction in the inner product of these samples with samples_of().
  ComplexMatrix weights_of(const ComplexMatrix& samples) const;
};

/// left^T diag(strengths) right, for fields with a row for each site.
ComplexMatrix reactions_between(const ComplexMatrix& left, const ComplexVector& strengths,
                                const ComplexMatrix& right);
/// The derivative of the weighted sum of those reactions by each site's strength.
ComplexVector weighted_reactions(const ComplexMatrix& left, const ComplexMatrix& weights,
                                 const ComplexMatrix& right);

/// What a change does to the strengths of the sites.
ComplexVector change_of_strengths(const ComplexMatrix& rates, Index sites_a_cell,
                                  const Vector& change);
/// The transpose of that, for the pairing Re(a b).
Vector gradient_by_layers(const ComplexMatrix& rates, Index sites_a_cell,
                          const ComplexVector& by_strength);

/// One set of sources and receivers at one wave number, around a grid.
class ForwardModel {
public:
  /// A solved filling. It must not outlive its model.
  class Solution {
  public:
    virtual ~Solution() = default;
    /// samples(receiver, source).
    virtual const ComplexMatrix& samples() const = 0;
    virtual Sensitivity sensitivity(const Cells& cells) const = 0;
    /// The field in this medium of each column of further currents, both on the sites of these
    /// cells.
    virtual ComplexMatrix radiate(const Cells& cells, const ComplexMatrix& currents) const = 0;
    /// The model's solve(), which may start from these fields.
    virtual std::unique_ptr<const Solution> solve_similar(const Filling& filling) const = 0;
  };

  virtual ~ForwardModel() = default;
  virtual std::unique_ptr<const Solution> solve(const Filling& filling) const = 0;
};

/// Makes the model of an experiment. A fit changes its grid, and so needs several.
using ModelFactory =
    std::function<std::unique_ptr<const ForwardModel>(const Grid&, const Experiment&)>;

} // namespace monoscat
