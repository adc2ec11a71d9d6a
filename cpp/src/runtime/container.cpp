#include "runtime/container.hpp"

#include "runtime/numbers.hpp"

#include <algorithm>
#include <fstream>
#include <sstream>

namespace monoscat {
namespace {

/// The number at this place in a file, from 0. No limit is written as "max" or -1.
double limit_in(const std::string& path, int place = 0) {
  std::ifstream file(path);
  double value = 0;
  for (int i = 0; i <= place; ++i) file >> value;
  return file && value > 0 ? value : infinity;
}

double share_of(double quota, double period) {
  return period < infinity ? quota / period : infinity;
}

/// A group's folder has only the files of its own version and controllers.
ContainerLimits limits_in(const std::string& folder) {
  const auto read = [&](const char* name, int place = 0) { return limit_in(folder + name, place); };
  return {std::min({read("/memory.max"), read("/memory.high"), read("/memory.limit_in_bytes")}),
          std::min(share_of(read("/cpu.max"), read("/cpu.max", 1)),
                   share_of(read("/cpu.cfs_quota_us"), read("/cpu.cfs_period_us")))};
}

} // namespace

ContainerLimits container_limits(const std::string& root) {
  ContainerLimits least{infinity, infinity};
  // Each line names a hierarchy, its controllers and our group. Version 2 lists no controllers.
  std::ifstream groups(root + "/proc/self/cgroup");
  for (std::string hierarchy, controllers, group; std::getline(groups, hierarchy, ':') &&
                                                  std::getline(groups, controllers, ':') &&
                                                  std::getline(groups, group);) {
    // Controllers that share a hierarchy each have a link to it, in whichever order they are
    // listed.
    std::istringstream names(controllers + ',');
    for (std::string name; std::getline(names, name, ',');) {
      std::string mount = root + "/sys/fs/cgroup/";
      mount += name;
      // The groups above ours limit it too.
      for (std::string path = group;; path.resize(path.rfind('/'))) {
        const ContainerLimits own = limits_in(mount + path);
        least = {std::min(least.bytes, own.bytes), std::min(least.processors, own.processors)};
        if (path.find('/') == std::string::npos) break;
      }
    }
  }
  return least;
}

} // namespace monoscat
