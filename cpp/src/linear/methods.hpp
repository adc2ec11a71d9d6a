// Which method runs, and which settings it uses.
#pragma once

#include <monoscat/settings.hpp>

namespace monoscat {

const char* name_of(Method method);

inline bool uses_alpha(Method method) {
  return method == Method::monotonicity || method == Method::tikhonov;
}
inline bool uses_linearization(Method method) {
  return uses_alpha(method) || method == Method::bounds;
}
inline bool uses_modes(Method method) {
  return method != Method::refined && method != Method::probe;
}
inline bool estimates_contrast(Method method) {
  return uses_alpha(method) || method == Method::refined;
}

} // namespace monoscat
