// Text for people, with numbers in it.
#pragma once

#include <iomanip>
#include <sstream>
#include <string>
#include <vector>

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

/// The items, with `last` before the last one and `separator` between the others.
inline std::string listing(const std::vector<std::string>& items, const char* separator,
                           const char* last) {
  std::string text;
  for (std::size_t i = 0; i < items.size(); ++i)
    text += (i == 0 ? "" : i + 1 < items.size() ? separator : last) + items[i];
  return text;
}

} // namespace monoscat
