#include "fit/starts/start_model.hpp"

#include "fit/optimiser/model_grids.hpp"
#include "fit/optimiser/stages.hpp"

namespace monoscat {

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
