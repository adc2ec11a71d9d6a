#include "runtime/options.hpp"

#include <atomic>
#include <monoscat/runtime.hpp>
#include <ostream>

namespace monoscat {
namespace {
std::atomic<bool> for_package{false};
}

std::ostream& operator<<(std::ostream& text, const Option& option) {
  return text << (for_package ? option.in_package : option.in_cpp);
}

void spell_options_for_package() { for_package = true; }

std::string version() { return MONOSCAT_VERSION; }

} // namespace monoscat
