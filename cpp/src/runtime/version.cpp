#include <monoscat/runtime.hpp>

namespace monoscat {

std::string version() { return MONOSCAT_VERSION; }

} // namespace monoscat
