// A container's limits, from folders that the test lays out as Linux does.
#include "runtime/container.hpp"

#include <cmath>
#include <doctest/doctest.h>
#include <filesystem>
#include <fstream>
#include <map>
#include <unistd.h>

using namespace monoscat;

namespace {

/// The files' paths start in the folder of the control groups.
ContainerLimits limits_with(const std::string& groups, std::map<std::string, std::string> files) {
  namespace fs = std::filesystem;
  const fs::path root = fs::temp_directory_path() / ("monoscat-" + std::to_string(getpid()));
  files["../../../proc/self/cgroup"] = groups;
  for (const auto& [name, text] : files) {
    const fs::path path = (root / "sys/fs/cgroup" / name).lexically_normal();
    fs::create_directories(path.parent_path());
    std::ofstream(path) << text << '\n';
  }
  const ContainerLimits limits = container_limits(root.string());
  fs::remove_all(root);
  return limits;
}

} // namespace

TEST_CASE("the least limit of a control group and of those above it counts") {
  const ContainerLimits limits = limits_with("0::/pod/job", {{"pod/cpu.max", "150000 100000"},
                                                             {"pod/job/cpu.max", "max 100000"},
                                                             {"pod/memory.max", "8000000000"},
                                                             {"pod/job/memory.max", "max"},
                                                             {"pod/job/memory.high", "3000000000"},
                                                             {"other/memory.max", "1000"}});
  CHECK(limits.processors == 1.5);
  CHECK(limits.bytes == 3e9);
}

TEST_CASE("version 1 of control groups is read, where a container sees its own as the top") {
  const ContainerLimits limits = limits_with("5:cpuacct,cpu:/docker/a\n3:memory:/docker/a",
                                             {{"cpu/cpu.cfs_quota_us", "200000"},
                                              {"cpu/cpu.cfs_period_us", "100000"},
                                              {"memory/memory.limit_in_bytes", "2000000000"}});
  CHECK(limits.processors == 2);
  CHECK(limits.bytes == 2e9);
}

TEST_CASE("a control group without a quota limits nothing") {
  const ContainerLimits limits =
      limits_with("2:cpu:/", {{"cpu/cpu.cfs_quota_us", "-1"}, {"cpu/cpu.cfs_period_us", "100000"}});
  CHECK(std::isinf(limits.processors));
  CHECK(std::isinf(limits.bytes));
}
