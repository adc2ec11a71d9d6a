// What Linux's control groups, of version 1 or 2, allow this process.
#pragma once

#include <string>

namespace monoscat {

/// Each is infinite where nothing limits it.
struct ContainerLimits {
  double bytes, processors;
};

/// `root` is the folder that holds proc and sys.
ContainerLimits container_limits(const std::string& root = "");

} // namespace monoscat
