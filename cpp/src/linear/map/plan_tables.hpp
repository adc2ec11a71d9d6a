// What a Plan keeps.
#pragma once

#include "linear/map/free_space_map.hpp"

#include <monoscat/linear/plan.hpp>
#include <monoscat/samples/far_field.hpp>

namespace monoscat {

class PlanTables {
public:
  PlanTables(double k, Directions directions, Grid grid, PlanSettings settings);
  static const PlanTables& of(const Plan& plan) { return *plan.tables_; }

  const RootedMap& map() const { return *map_; }
  /// The same map, or null inside a known object.
  const FreeSpaceMap* free_space() const { return free_space_; }
  /// From the directions to the modes, and back. Without modes they change nothing.
  ComplexMatrix project(const ComplexMatrix& matrix) const;
  ComplexMatrix lift(const ComplexMatrix& matrix) const;
  /// How many modes the region carries.
  Index carried_modes() const;

  const double k;
  const Directions directions;
  const Grid grid;
  const PlanSettings settings;
  /// Empty without modes.
  ComplexMatrix densities;
  /// See FieldMap. It is 1 in free space.
  Vector exposure;

private:
  std::unique_ptr<const RootedMap> map_;
  const FreeSpaceMap* free_space_ = nullptr;
  std::optional<Index> carried_;
};

void require_plan_matches(const Plan& plan, const FarField& data);

} // namespace monoscat
