// What a fit needs of the physics: the samples that a filling gives, and how they change with it.
// Derive from ForwardModel to run `refined` on a solver of your own.
#pragma once

#include <functional>
#include <memory>
#include <monoscat/experiment/experiment.hpp>
#include <monoscat/geometry/grid.hpp>

namespace monoscat {

/// An experiment, with what a fit needs of its model.
struct ModelledExperiment : Experiment {
  ModelledExperiment(Experiment experiment, bool density = false)
      : Experiment(std::move(experiment)), with_density(density) {}

  /// Whether fillings may have a density, which only sound in 2D has.
  bool with_density;
};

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

/// Each cell has a few sites, in consecutive rows. By reciprocity, the strength of a site changes a
/// sample at the rate source_fields(site, source) times receiver_fields(site, receiver), where the
/// latter is the total field that the receiver would send. Both are mixed from the same few fields.
/// A change has one channel for each column of `rates`, with one value a cell.
struct MONOSCAT_API Sensitivity {
  /// `fields` has a row for each site and a column for each wave. Each mix has a row for each wave
  /// and a column for each antenna.
  ComplexMatrix fields, source_mix, receiver_mix;
  /// The derivative of each site's strength. A model gives a column for each Ingredient that it
  /// allows.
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

/// One experiment around a grid. A model gives solve(), stream() or both.
class MONOSCAT_API ForwardModel {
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
  /// For the Gauss-Newton fit, which keeps every field. The default throws InputError.
  virtual std::unique_ptr<const Solution> solve(const Filling& filling) const;

  /// From the samples to a factor for each.
  using Weighing = std::function<ComplexMatrix(const ComplexMatrix&)>;
  struct Streamed {
    /// With a column for each chosen source.
    ComplexMatrix samples;
    /// The derivative of the sum of the samples times their factors, by each cell's contrast.
    ComplexVector slopes = {};
  };
  /// The samples of some sources and a gradient, for fits too large to keep every field. A null
  /// weighing asks for no gradient. It is called by one thread at a time. The default uses solve().
  virtual Streamed stream(const ComplexVector& contrast, const std::vector<Index>& sources,
                          const Weighing& weigh) const;
};

/// Makes the model of an experiment. A fit changes its grid, and so needs several.
using ModelFactory =
    std::function<std::unique_ptr<const ForwardModel>(const Grid&, const ModelledExperiment&)>;

/// The library's models of the Lippmann-Schwinger equation, solved to this relative residual. The
/// default leaves the samples an error far below that of a fit's grid.
MONOSCAT_API ModelFactory volume_model(double tolerance = 3e-3);

} // namespace monoscat
