#include "pipeline/settings.hpp"

#include "runtime/require.hpp"

namespace monoscat {
namespace {

/// A contrast that is usual, and too low to force much on an object.
constexpr double stand_in_q_min = 0.3;

bool uses_alpha(Method method) {
  return method == Method::monotonicity || method == Method::tikhonov;
}

} // namespace

Method method_of(const Settings& settings) {
  if (settings.method) return *settings.method;
  const bool linear = settings.linearization != Linearization::born || settings.alpha ||
                      settings.solver || settings.modes ||
                      !ignored_settings(settings.convex, "").empty();
  return linear ? Method::monotonicity : Method::refined;
}

const char* name_of(Method method) {
  constexpr std::array names{"monotonicity",  "bounds",  "tikhonov",
                             "factorization", "refined", "probe"};
  return names.at(static_cast<std::size_t>(method));
}

ContrastRange range_of(const RefineSettings& settings, double present) {
  const double farthest = settings.q_max.value_or(stand_in_q_min),
               stand_in = std::copysign(std::min(std::abs(farthest), stand_in_q_min), farthest);
  require(farthest != 0 || settings.q_min != 0, "q_max must not be 0");
  require_finite(farthest, "q_max");
  return {settings.q_min != 0 ? settings.q_min : stand_in, settings.q_max, settings.both_signs,
          present};
}

ContrastRange range_of(const Settings& settings) {
  return range_of(refine_settings(settings),
                  settings.known ? KnownModel::of(*settings.known).highest_contrast : 0);
}

RefineSettings refine_settings(const Settings& settings) {
  return {settings.q_min,
          settings.q_max,
          settings.start,
          settings.both_signs,
          settings.absorbing,
          settings.start_absorption,
          settings.start_conducting,
          settings.time_limit,
          settings.uncertainty,
          settings.seed};
}

const KnownModel* known_in(const Settings& settings) {
  if (!settings.known) return nullptr;
  const KnownModel& known = KnownModel::of(*settings.known);
  return known.box || !settings.baseline.empty() ? &known : nullptr;
}

Settings with_plan(Settings settings, const Plan& plan) {
  const PlanSettings& planned = plan.settings();
  if (planned.known) {
    require(!settings.known || &KnownModel::of(*settings.known) == &KnownModel::of(*planned.known),
            "the plan was made for another known object: leave the one in the settings out");
    settings.known = planned.known;
  }
  if (planned.modes) {
    require(!settings.modes || settings.modes == planned.modes,
            "the plan was made for another number of modes: leave the one in the settings out");
    settings.modes = planned.modes;
  }
  return settings;
}

Plan plan_with(const Plan& plan, const Settings& settings) {
  const PlanSettings& planned = plan.settings();
  if (planned.known.has_value() == settings.known.has_value() && planned.modes == settings.modes)
    return plan;
  return {plan.k(), plan.directions(), plan.grid(), {settings.known, settings.modes}};
}

void require_start(const RefineSettings& settings) {
  require(settings.start ||
              settings.start_absorption.size() + settings.start_conducting.size() == 0,
          "a start's absorption or metal needs its contrast too, which may be zero");
}

void require_settings(const Settings& settings) {
  const Method method = method_of(settings);
  require(method == Method::refined || settings.q_min != 0, "the method '", name_of(method),
          "' needs a q_min other than 0: give the contrast nearest to zero, with its sign, or use "
          "the method 'refined', which finds it");
  require(method == Method::refined || !(settings.q_max || settings.start),
          "q_max and start apply only to the method 'refined'");
  require(method == Method::refined || !settings.both_signs,
          "both signs are only for the method 'refined': the method '", name_of(method),
          "' rests on one sign");
  require(method == Method::refined || settings.absorbing != true,
          "absorption is only for the method 'refined': the method '", name_of(method),
          "' rests on a real contrast");
  require(method == Method::refined || !settings.magnitude_only,
          "magnitudes alone are only for the method 'refined': the method '", name_of(method),
          "' rests on the phases");
  require(method == Method::refined || !settings.uncertainty,
          "error bars are only for the method 'refined', not '", name_of(method), "'");
  require(!settings.magnitude_only || (!settings.known && settings.measurements.empty()),
          "magnitudes alone take no known object, and no measurements to fit as they are");
  require(settings.known || settings.baseline.empty(),
          "a baseline needs the known object that it was measured on: give that too");
  require(!settings.known || (method != Method::factorization && method != Method::probe),
          "the method '", name_of(method),
          "' takes no known object: use 'monotonicity', 'bounds', "
          "'tikhonov' or 'refined'");
  require(!settings.known || settings.measurements.empty(),
          "give either a known object or measurements to fit as they are, not both");
  require(!settings.known || !settings.start_conducting.any(),
          "the change of a known object cannot be metal, but the start has some");
  range_of(settings);
  require_start(refine_settings(settings));
  if (settings.alpha) require_non_negative(*settings.alpha, "alpha");
  if (settings.radius) require_positive(*settings.radius, "the radius");
}

bool uses_linearization(Method method) { return uses_alpha(method) || method == Method::bounds; }

bool uses_modes(Method method) { return method != Method::refined && method != Method::probe; }

bool estimates_contrast(Method method) { return uses_alpha(method) || method == Method::refined; }

Doubt ignored_argument(const std::string& argument, const std::string& user) {
  return {doubt_codes::ignored_argument,
          message(argument, " was ignored: ", user, " does not use it")};
}

std::vector<Doubt> ignored_settings(const ConvexSettings& settings, const std::string& user) {
  const ConvexSettings defaults;
  std::vector<Doubt> doubts;
  if (settings.tolerance != defaults.tolerance)
    doubts.push_back(ignored_argument("tolerance", user));
  if (settings.max_iterations != defaults.max_iterations)
    doubts.push_back(ignored_argument("max_iterations", user));
  return doubts;
}

std::vector<Doubt> find_ignored(const Settings& settings) {
  const Method method = method_of(settings);
  const bool convex = method == Method::monotonicity;
  const std::string user = message("the method '", name_of(method), "'");
  std::vector<Doubt> doubts;
  if (!convex || settings.solver)
    doubts =
        ignored_settings(settings.convex, convex ? "a solver other than the native one" : user);
  const auto note = [&](const char* argument, bool given, bool used) {
    if (given && !used) doubts.push_back(ignored_argument(argument, user));
  };
  note("linearization", settings.linearization != Settings().linearization,
       uses_linearization(method));
  note("alpha", settings.alpha.has_value(), uses_alpha(method));
  note("solver", static_cast<bool>(settings.solver), convex);
  note("modes", settings.modes.has_value(), uses_modes(method));
  note("time_limit", settings.time_limit.has_value(), method == Method::refined);
  note("measurements", !settings.measurements.empty(), method == Method::refined);
  if (settings.seed != 0 && !settings.uncertainty)
    doubts.push_back(ignored_argument("seed", "a fit without error bars"));
  return doubts;
}

} // namespace monoscat
