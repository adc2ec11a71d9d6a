#include "runtime/require.hpp"

#include <atomic>
#include <fstream>
#include <monoscat/runtime.hpp>
#include <unistd.h>

namespace monoscat {
namespace {

/// Of the memory that the process may use. The rest is for the caller and for the data.
constexpr double default_share = 0.5;
/// Where the system does not say.
constexpr double assumed_memory = 8e9;

std::atomic<double> chosen_limit{0};

/// The least that a file of this name says, in a control group and in those above it.
double group_limit(const std::string& root, std::string group, const char* name) {
  for (double least = infinity;; group.resize(group.rfind('/'))) {
    if (double bytes = 0; std::ifstream(root + group + name) >> bytes)
      least = std::min(least, bytes);
    if (group.find('/') == std::string::npos) return least;
  }
}

/// Each line names a hierarchy, its controllers and our group. Version 2 lists no controllers.
double container_memory() {
  double least = infinity;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string hierarchy, controllers, group; std::getline(groups, hierarchy, ':') &&
                                                  std::getline(groups, controllers, ':') &&
                                                  std::getline(groups, group);) {
    if (controllers.empty())
      least = std::min(least, group_limit("/sys/fs/cgroup", group, "/memory.max"));
    if (controllers.find("memory") != std::string::npos)
      least =
          std::min(least, group_limit("/sys/fs/cgroup/memory", group, "/memory.limit_in_bytes"));
  }
  return least;
}

double machine_memory() {
  const auto pages = sysconf(_SC_PHYS_PAGES), page = sysconf(_SC_PAGE_SIZE);
  return pages > 0 && page > 0 ? as_real(pages) * as_real(page) : assumed_memory;
}

} // namespace

double memory_limit() {
  static const double usual = default_share * std::min(machine_memory(), container_memory());
  const double chosen = chosen_limit;
  return chosen > 0 ? chosen : usual / gigabyte;
}

void set_memory_limit(double gigabytes) {
  require_non_negative(gigabytes, "the memory limit");
  chosen_limit = gigabytes;
}

} // namespace monoscat
