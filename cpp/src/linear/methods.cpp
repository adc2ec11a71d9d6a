#include "linear/methods.hpp"

#include <array>

namespace monoscat {

Method method_of(const Settings& settings) {
  if (settings.method) return *settings.method;
  const LinearSettings &given = settings.linear, defaults;
  const bool linear = given.linearization != defaults.linearization || given.alpha ||
                      given.solver || given.modes ||
                      given.convex.tolerance != defaults.convex.tolerance ||
                      given.convex.max_iterations != defaults.convex.max_iterations;
  return linear ? Method::monotonicity : Method::refined;
}

const char* name_of(Method method) {
  constexpr std::array names{"monotonicity",  "bounds",  "tikhonov",
                             "factorization", "refined", "probe"};
  return names.at(static_cast<std::size_t>(method));
}

} // namespace monoscat
