#include "pipeline/request.hpp"

#include "examine/change.hpp"
#include "examine/magnitudes.hpp"
#include "experiment/interior.hpp"
#include "fit/optimiser/stages.hpp"
#include "fit/tables/wide_table.hpp"
#include "fit/wide/wide_model.hpp"
#include "linear/map/plan_tables.hpp"
#include "linear/methods.hpp"
#include "runtime/require.hpp"

#include <utility>

namespace monoscat {
namespace {

/// Refuses another known object, or other modes, than the plan has.
Settings with_plan(Settings settings, const Plan& plan) {
  const PlanSettings& planned = plan.settings();
  if (planned.known) {
    require(!settings.known || &KnownModel::of(*settings.known) == &KnownModel::of(*planned.known),
            "the plan was made for another known object: leave the one in the settings out");
    settings.known = planned.known;
  }
  if (planned.modes) {
    require(!settings.linear.modes || settings.linear.modes == planned.modes,
            "the plan was made for another number of modes: leave the one in the settings out");
    settings.linear.modes = planned.modes;
  }
  return settings;
}

void require_settings(const Settings& settings) {
  const Method method = method_of(settings);
  require(method == Method::refined || settings.q_min != 0, "the method '", name_of(method),
          "' needs a q_min other than 0: give the contrast nearest to zero, with its sign, or use "
          "the method 'refined', which finds it");
  require(method == Method::refined || !(settings.fit.q_max || settings.fit.start),
          "q_max and start apply only to the method 'refined'");
  const auto refuse = [&](bool asked, const char* what, const char* basis) {
    require(method == Method::refined || !asked, what,
            " only for the method 'refined': the method '", name_of(method), "' rests on ", basis);
  };
  refuse(settings.fit.both_signs, "both signs are", "one sign");
  refuse(settings.fit.absorbing == true, "absorption is", "a real contrast");
  refuse(settings.fit.magnitude_only, "magnitudes alone are", "the phases");
  require(method == Method::refined || !settings.fit.uncertainty,
          "error bars are only for the method 'refined', not '", name_of(method), "'");
  require(!settings.fit.magnitude_only || !settings.known, "magnitudes alone take no known object");
  require(settings.known || settings.baseline.empty(),
          "a baseline needs the known object that it was measured on: give that too");
  require(!settings.known || (method != Method::factorization && method != Method::probe),
          "the method '", name_of(method),
          "' takes no known object: use 'monotonicity', 'bounds', 'tikhonov' or 'refined'");
  require(!settings.known || !settings.fit.start || !settings.fit.start->conducting.any(),
          "the change of a known object cannot be metal, but the start has some");
  range_of(settings);
  if (settings.linear.alpha) require_non_negative(*settings.linear.alpha, "alpha");
}

void require_method_suits(const Measurement& data, const Request& request) {
  if (!request.refined())
    require_uniform(data, message("the method '", name_of(request.method), "', unlike 'refined',"));
  if (request.settings.fit.magnitude_only && needs_calibration(data))
    require_phases_to_calibrate(data);
  const KnownModel* known = request.known;
  if (known == nullptr) return;
  known->require_dimension(data.dimension());
  require(request.refined() || is_linear(data, *known), "with a known object, ",
          known->has_density  ? "a density needs"
          : data.k.imag() > 0 ? "a lossy host needs"
                              : "TE waves need",
          " the method 'refined'");
}

/// This takes no plan, whose own tables take a second with many directions.
void require_plan_fits(const Request& request, const FarField& data, const Grid& grid) {
  const Index order = data.directions().size();
  if (request.plan) {
    require_plan_matches(*request.plan, data);
  } else if (uses_alpha(request.method) && !request.settings.linear.modes &&
             !request.settings.known) {
    require_basis_fits(free_space_rank(data.k(), grid, order), grid.size(), order);
  }
}

} // namespace

Request::Request(const std::vector<Measurement>& data, Settings given,
                 std::optional<Plan> given_plan)
    : settings(given_plan ? with_plan(std::move(given), *given_plan) : std::move(given)),
      method(method_of(settings)), plan(std::move(given_plan)),
      deadline(refined() ? deadline_after(settings.fit.time_limit) : std::nullopt),
      recorded{by_wave_number(data)} {
  require_settings(settings);
  require(data.size() == 1 || refined(), "the method '", name_of(method),
          "' works at one frequency, but ", data.size(),
          " were given: choose one, or use the method 'refined', which fits them together");
  if (settings.known && (KnownModel::of(*settings.known).box || !settings.baseline.empty()))
    known = &KnownModel::of(*settings.known);
  recorded.baselines = match_baselines(recorded.measurements, std::exchange(settings.baseline, {}));
  for (Measurement& each : recorded.measurements) {
    require_method_suits(each, *this);
    each.certain.rig_errors = each.certain.rig_errors || each.noise.systematic > 0;
  }
}

bool Request::is_wide(const Series& series, const Grid& grid) const {
  return refined() && known == nullptr && suits_wide_fit(series.measurements, grid, settings);
}

void Request::require_fits(const Grid& grid) const {
  const std::vector<Measurement>& all_data = recorded.measurements;
  require_few_pixels(grid);
  bool fits = refined();
  for (const Measurement& data : all_data) {
    (known != nullptr ? require_region : require_imaged_part)(data, grid);
    fits = fits || (!data.certain.factor && known == nullptr);
  }
  if (is_wide(recorded, grid)) {
    require_wide_fit_fits(experiments_of(all_data), grid);
  } else if (fits) {
    require_fit_fits({all_data.begin(), all_data.end()}, grid, settings.q_min);
  }
  if (const auto whole = as_far_field(without_zeros(all_data.front())))
    require_plan_fits(*this, *whole, grid);
}

std::optional<Plan> Request::plan_for(const std::optional<FarField>& data, const Grid& grid) const {
  if (data) require_plan_fits(*this, *data, grid);
  if (!data || !uses_modes(method)) return plan;
  const PlanSettings wanted{settings.known, settings.linear.modes};
  const bool serves = plan && plan->settings().known.has_value() == wanted.known.has_value() &&
                      plan->settings().modes == wanted.modes;
  Plan made = serves ? *plan : Plan(data->k(), data->directions(), grid, wanted);
  if (uses_alpha(method)) require_basis_fits(PlanTables::of(made).map());
  return made;
}

} // namespace monoscat
