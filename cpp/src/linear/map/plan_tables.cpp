#include "linear/map/plan_tables.hpp"

#include "linalg/dense.hpp"
#include "linear/map/field_map.hpp"
#include "linear/map/modes.hpp"
#include "runtime/require.hpp"

namespace monoscat {
namespace {

ComplexMatrix free_space_energy(double k, const Directions& directions, const Grid& grid) {
  return FreeSpaceMap(k, directions.vectors(), directions.weights(), Grid(grid.region(), 1))
      .pixel_matrix(0);
}

} // namespace

PlanTables::PlanTables(double wave_number, Directions rule, Grid region, PlanSettings choices)
    : k(wave_number), directions(std::move(rule)), grid(std::move(region)),
      settings(std::move(choices)), exposure(Vector::Ones(grid.size())) {
  require_wave_number(k);
  require_same_dimension(grid.dimension(), directions.dimension());
  const Index count = settings.modes.value_or(directions.size());
  require(count >= 0, "the number of modes must be positive, got ", count);
  require(count <= directions.size(), count, " modes are more than the ", directions.size(),
          " directions can tell apart");

  std::unique_ptr<FieldMap> fields;
  if (settings.known && KnownModel::of(*settings.known).box) {
    const KnownModel& known = KnownModel::of(*settings.known);
    known.require_dimension(grid.dimension());
    fields = std::make_unique<FieldMap>(known, k, directions, grid);
    exposure = fields->exposure();
  }
  std::optional<Modes> modes;
  if (settings.modes) {
    modes.emplace(fields ? fields->apply(Vector::Ones(grid.size()))
                         : free_space_energy(k, directions, grid),
                  count);
    densities = modes->densities;
    carried_ = modes->carried;
  }
  if (fields) {
    if (modes) fields->project(densities);
    map_ = std::move(fields);
    return;
  }
  auto translates =
      modes ? std::make_unique<FreeSpaceMap>(k, directions.vectors()(modes->skeleton.columns, all),
                                             directions.weights()(modes->skeleton.columns), grid,
                                             complex_product(modes->skeleton.mix, densities))
            : std::make_unique<FreeSpaceMap>(k, directions.vectors(), directions.weights(), grid);
  free_space_ = translates.get();
  map_ = std::move(translates);
}

ComplexMatrix PlanTables::project(const ComplexMatrix& matrix) const {
  return densities.size() > 0 ? congruence(densities, matrix) : matrix;
}

ComplexMatrix PlanTables::lift(const ComplexMatrix& matrix) const {
  return densities.size() > 0 ? congruence(densities.adjoint(), matrix) : matrix;
}

Index PlanTables::carried_modes() const {
  if (carried_) return *carried_;
  return Modes(free_space_ != nullptr ? free_space_energy(k, directions, grid)
                                      : map_->apply(Vector::Ones(grid.size())),
               1)
      .carried;
}

void require_plan_matches(const Plan& plan, const FarField& data) {
  require(std::abs(plan.k() / data.k() - 1) < 1e-12, "the plan is for k = ", plan.k(),
          ", but the data have k = ", data.k());
  const Directions &planned = plan.directions(), &given = data.directions();
  require(planned.size() == given.size() && planned.dimension() == given.dimension() &&
              planned.vectors().isApprox(given.vectors(), 1e-12) &&
              planned.weights().isApprox(given.weights(), 1e-12),
          "the plan was made for other directions than the data's");
}

} // namespace monoscat
