// Text for people, with numbers in it.
#pragma once

#include <iomanip>
#include <sstream>
#include <string>

namespace monoscat {

template <class... Parts> std::string message(const Parts&... parts) {
  std::ostringstream text;
  text.precision(4);
  (text << ... << parts);
  return text.str();
}

inline std::string significant(double value, int digits) {
  return message(std::setprecision(digits), value);
}

inline std::string percent(double share, int decimals = 0) {
  return message(std::fixed, std::setprecision(decimals), 100 * share, '%');
}

} // namespace monoscat
