#include "runtime/container.hpp"
#include "runtime/require.hpp"

#include <atomic>
#include <monoscat/runtime.hpp>
#include <unistd.h>

namespace monoscat {
namespace {

/// The default limit, as a share of the memory that the process may use. The rest is for the caller
/// and for the data.
constexpr double default_share = 0.5;
/// Where the system does not say.
constexpr double assumed_memory = 8e9;

std::atomic<double> chosen_limit{0};

double machine_memory() {
  const auto pages = sysconf(_SC_PHYS_PAGES), page = sysconf(_SC_PAGE_SIZE);
  return pages > 0 && page > 0 ? as_real(pages) * as_real(page) : assumed_memory;
}

} // namespace

double default_memory_limit() {
  static const double bytes = default_share * std::min(machine_memory(), container_limits().bytes);
  return bytes / gigabyte;
}

double memory_limit() {
  const double chosen = chosen_limit;
  return chosen > 0 ? chosen : default_memory_limit();
}

void set_memory_limit(double gigabytes) {
  require_non_negative(gigabytes, "the memory limit");
  chosen_limit = gigabytes;
}

} // namespace monoscat
