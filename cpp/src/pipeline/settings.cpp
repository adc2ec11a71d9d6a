#include "pipeline/settings.hpp"

#include "inverse/refine/search.hpp"
#include "runtime/require.hpp"

namespace monoscat {

const char* name_of(Method method) {
  constexpr std::array names{"monotonicity", "bounds", "tikhonov", "factorization", "refined"};
  return names.at(static_cast<std::size_t>(method));
}

void require_settings(const Settings& settings) {
  require(settings.method == Method::refined || !(settings.q_max || settings.start),
          "q_max and start apply only to the method 'refined'");
  [[maybe_unused]] const ContrastRange checked(settings.q_min, settings.q_max);
  if (settings.alpha) require_non_negative(*settings.alpha, "alpha");
  if (settings.radius) require_positive(*settings.radius, "the radius");
}

bool uses_alpha(Method method) {
  return method == Method::monotonicity || method == Method::tikhonov;
}

bool uses_linearization(Method method) { return uses_alpha(method) || method == Method::bounds; }

Doubt ignored_argument(const std::string& argument, const std::string& user) {
  return {doubt_codes::ignored_argument,
          message(argument, " was ignored: ", user, " does not use it")};
}

std::vector<Doubt> find_ignored(const Settings& settings) {
  const Settings defaults;
  const Method method = settings.method;
  const bool convex = method == Method::monotonicity, native = convex && !settings.solver;
  const std::string by_method = message("the method '", name_of(method), "'");
  const std::string by_solver = convex ? "a solver other than the native one" : by_method;

  std::vector<Doubt> doubts;
  const auto note = [&](const char* argument, bool given, bool used, const std::string& user) {
    if (given && !used) doubts.push_back(ignored_argument(argument, user));
  };
  note("linearization", settings.linearization != defaults.linearization,
       uses_linearization(method), by_method);
  note("alpha", settings.alpha.has_value(), uses_alpha(method), by_method);
  note("tolerance", settings.convex.tolerance != defaults.convex.tolerance, native, by_solver);
  note("max_iterations", settings.convex.max_iterations != defaults.convex.max_iterations, native,
       by_solver);
  note("solver", static_cast<bool>(settings.solver), convex, by_method);
  note("measurements", !settings.measurements.empty(), method == Method::refined, by_method);
  return doubts;
}

} // namespace monoscat
