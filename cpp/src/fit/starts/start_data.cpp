#include "fit/starts/start_data.hpp"

#include "fit/optimiser/model_grids.hpp"
#include "fit/optimiser/stages.hpp"
#include "forward/known/known_model.hpp"
#include "linear/map/free_space_map.hpp"
#include "multipole/reading.hpp"
#include "runtime/numbers.hpp"

namespace monoscat {
namespace {

/// The time of the convex program grows as the cube of its pixel map's rank. Past this rank a start
/// has fewer pixels.
constexpr double affordable_rank = 1000;
/// Past this rank, those pixels would be too wide for the waves.
constexpr double max_start_rank = 4000;
/// The most entries in all matrices of the map's basis together. More would pass the memory limit.
constexpr double max_start_entries = 1.4e8;

} // namespace

StartData::StartData(const Measurement& lowest, std::optional<FarField> far_field,
                     const Grid& region, std::optional<KnownObject> known, std::optional<Plan> plan)
    : experiment_(lowest), samples_(weighted_samples(lowest)), far_field_(std::move(far_field)),
      known_(std::move(known)), plan_(std::move(plan)) {
  if (!far_field_ || known_ || far_field_->directions().size() <= many_directions ||
      !as_far_field(lowest))
    return;
  const Index least = required_directions(lowest.k.real(), region.radius(), region.dimension());
  if (const auto thinned = read_thinned(*far_field_, enclosure_of(region).center, false, least)) {
    far_field_ = thinned->about_origin();
    const Measurement fewer = samples_of(*far_field_);
    experiment_.sources = fewer.sources;
    experiment_.receivers = fewer.receivers;
    samples_ = weighted_samples(fewer);
  }
}

const Plan* StartData::plan(const Grid& cells) {
  if (!far_field_) return nullptr;
  if (plan_) return &*plan_;
  const FarField& data = *far_field_;
  const double index = known_ ? std::sqrt(1 + KnownModel::of(*known_).highest_contrast) : 1;
  const double rank = free_space_rank(index * data.k(), cells, data.directions().size());
  const double entries = square(as_real(data.directions().size()));
  if (rank > max_start_rank || std::min(rank, affordable_rank) * entries > max_start_entries)
    return nullptr;
  return &plan_.emplace(data.k(), data.directions(),
                        rank > affordable_rank ? grid_of_about(affordable_rank, cells) : cells,
                        PlanSettings{known_});
}

StartModel::StartModel(const Problem& whole, const StartData& data)
    : grid(start_grid(first_grid(whole), whole.lowest_k(), whole.prior.q_min)), problem(whole),
      samples(data.samples()) {
  problem.data.resize(1);
  problem = resolved_on(grid, problem);
  // The starts need one site a cell. Strong bodies scatter mostly forward, where TE waves are
  // delayed as TM waves are.
  Experiment experiment = data.experiment();
  experiment.polarization = Polarization::tm;
  model = problem.make_model(grid, experiment);
}

} // namespace monoscat
