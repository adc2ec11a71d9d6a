// The known object is solved on a lattice of its own, which lines up with the cells of the fit but
// may be finer or coarser, and reaches past them. The unchanged samples come from the same lattice,
// so most of its error drops out of the difference.
#include "forward/known/known_model.hpp"

#include "experiment/host.hpp"
#include "forward/model.hpp"
#include "forward/volume/equation.hpp"
#include "geometry/image_tools.hpp"
#include "runtime/require.hpp"

namespace monoscat {
namespace {

/// A cell is cut into at most so many parts an axis. Each is a site of the fit's Hessian.
constexpr Index most_cuts = 4;

/// The widest lattice cell: so many to the shortest wavelength, and across the object.
double widest_cell(const KnownModel& known, const Grid& region, double k) {
  const bool plane = region.dimension() == 2;
  return std::min(2 * pi / (k * std::sqrt(1 + known.highest_contrast) * (plane ? 18 : 9)),
                  mean_width(known.box.value_or(region)) / (plane ? 40 : 16));
}

/// Where the cells of a fit lie in the lattice.
class Embedding {
public:
  Embedding(const KnownModel& known, Grid cells, double k)
      : cells_(std::move(cells)), lattice_(cells_) {
    const double widest = widest_cell(known, cells_, k);
    const Grid whole = known.box_with(cells_);
    std::vector<double> region;
    std::vector<Index> counts;
    double count = 1;
    for (int axis = 0; axis < cells_.dimension(); ++axis) {
      cuts_[axis] = std::min(ceil_index(cells_.spacing(axis) / widest), most_cuts);
      group_[axis] = ceil_index(widest / cells_.spacing(axis) / 2);
      const double width = cells_.spacing(axis) * as_real(group_[axis]) / as_real(cuts_[axis]);
      corner_[axis] = ceil_index((cells_.lower(axis) - whole.lower(axis)) / width - 1e-9);
      counts.push_back(corner_[axis] +
                       ceil_index((whole.upper(axis) - cells_.lower(axis)) / width - 1e-9));
      const double lower = cells_.lower(axis) - as_real(corner_[axis]) * width;
      region.insert(region.end(), {lower, lower + as_real(counts.back()) * width});
      count *= as_real(counts.back());
    }
    require(count <= Grid::max_size, "the known object and the region together need ", count,
            " cells, past the limit of ", Grid::max_size, ": check the units of both");
    lattice_ = {region, counts};
  }

  const Grid& lattice() const { return lattice_; }
  Index parts_a_cell() const { return count_of(cuts_); }
  /// The share of a lattice cell that one cell of the fit fills.
  double share() const { return 1 / as_real(count_of(group_)); }

  /// The lattice cells of each cell in turn.
  Cells parts_of(const Cells& cells) const {
    Cells parts;
    parts.reserve(cells.size() * parts_a_cell());
    for (const Index cell : cells) {
      Steps first = cells_.position(cell), end{};
      for (int axis = 0; axis < 3; ++axis) {
        first[axis] = corner_[axis] + first[axis] * cuts_[axis] / group_[axis];
        end[axis] = first[axis] + cuts_[axis];
      }
      for_each_place(first, end, [&](const Steps& at) { parts.push_back(lattice_.index(at)); });
    }
    return parts;
  }

  /// A change cannot make the object amplify waves of the wave number k.
  Filling added(Filling total, const Filling& change, Complex k) const {
    const Cells changed = nonzero_cells(change.contrast.cwiseAbs()), parts = parts_of(changed);
    for (Index i = 0; i < length(parts); ++i)
      total.contrast(parts[i]) += share() * change.contrast(changed[i / parts_a_cell()]);
    for (const Index part : parts) {
      Complex& q = total.contrast(part);
      q = moved_into(Host{k}.passive(), {std::max(q.real(), lowest_contrast), q.imag()});
    }
    return total;
  }

private:
  Grid cells_, lattice_;
  /// Along an axis, a cell is either cut, or one of a group that shares a lattice cell.
  Steps cuts_{1, 1, 1}, group_{1, 1, 1}, corner_{};
};

class ChangeModel final : public ForwardModel {
public:
  ChangeModel(const KnownModel& known, const ModelFactory& make_whole, const Grid& grid,
              ModelledExperiment experiment)
      : k_(experiment.k), embedding_(known, grid, std::abs(k_)),
        known_(known.filling(embedding_.lattice(), experiment)) {
    experiment.with_density = known.has_density;
    const Grid& lattice = embedding_.lattice();
    const auto sites = (known_.contrast.array() != 0.0).count() * sites_for(experiment);
    require_memory(least_volume_bytes(as_real(lattice.size()),
                                      {lattice.pixels(0), lattice.pixels(1), lattice.pixels(2)},
                                      as_real(sites),
                                      experiment.receivers.count() + experiment.sources.count()),
                   "the model of the known object", "use a lower frequency, or fewer antennas");
    whole_ = make_whole(lattice, experiment);
    unchanged_ = whole_->solve(known_);
  }

  std::unique_ptr<const Solution> solve(const Filling& change) const override {
    return std::make_unique<Changed>(*this, *unchanged_, change);
  }

private:
  class Changed final : public Solution {
  public:
    Changed(const ChangeModel& model, const Solution& similar, const Filling& change)
        : model_(model),
          whole_(similar.solve_similar(model.embedding_.added(model.known_, change, model.k_))),
          samples_(whole_->samples() - model.unchanged_->samples()) {}

    const ComplexMatrix& samples() const override { return samples_; }
    Sensitivity sensitivity(const Cells& cells) const override {
      Sensitivity result = whole_->sensitivity(model_.embedding_.parts_of(cells));
      result.rates *= model_.embedding_.share();
      result.sites_a_cell *= model_.embedding_.parts_a_cell();
      return result;
    }
    ComplexMatrix radiate(const Cells& cells, const ComplexMatrix& currents) const override {
      return whole_->radiate(model_.embedding_.parts_of(cells), currents);
    }
    std::unique_ptr<const Solution> solve_similar(const Filling& change) const override {
      return std::make_unique<Changed>(model_, *whole_, change);
    }

  private:
    const ChangeModel& model_;
    std::unique_ptr<const Solution> whole_;
    ComplexMatrix samples_;
  };

  Complex k_;
  Embedding embedding_;
  Filling known_;
  std::unique_ptr<const ForwardModel> whole_;
  std::unique_ptr<const Solution> unchanged_;
};

} // namespace

ModelFactory change_model(const KnownModel& known, const ModelFactory& make_whole) {
  return [&known, make_whole](const Grid& grid, const ModelledExperiment& experiment) {
    return std::make_unique<ChangeModel>(known, make_whole, grid, experiment);
  };
}

} // namespace monoscat
