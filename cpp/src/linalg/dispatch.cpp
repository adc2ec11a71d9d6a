// Chooses the kernels for the processor at hand.
#include "linalg/kernels.hpp"
#include "runtime/require.hpp"

#include <atomic>
#include <cstdlib>
#include <monoscat/runtime.hpp>

namespace monoscat {
namespace {

std::atomic<const Kernels*> active_kernels{nullptr};

std::vector<const Kernels*> runnable_kernels() {
  std::vector<const Kernels*> found{&plain_kernels};
#if defined(MONOSCAT_X86_KERNELS)
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    found.push_back(&avx2_kernels);
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl"))
      found.push_back(&avx512_kernels);
  }
#endif
  return found;
}

const Kernels* find_kernels(const std::string& name, const char* origin) {
  std::string names;
  for (const Kernels* candidate : runnable_kernels()) {
    if (name == candidate->name) return candidate;
    names += message(names.empty() ? "" : ", ", candidate->name);
  }
  throw InputError(message(origin, " is '", name, "', but this machine can run only: ", names));
}

} // namespace

const Kernels& kernels() {
  if (active_kernels == nullptr) {
    const char* variable = "MONOSCAT_INSTRUCTION_SET";
    const char* wanted = std::getenv(variable);
    const bool given = wanted != nullptr && *wanted != '\0';
    const Kernels* unset = nullptr;
    active_kernels.compare_exchange_strong(unset, given ? find_kernels(wanted, variable)
                                                        : runnable_kernels().back());
  }
  return *active_kernels;
}

std::vector<std::string> available_instruction_sets() {
  std::vector<std::string> names;
  for (const Kernels* candidate : runnable_kernels()) names.emplace_back(candidate->name);
  return names;
}

std::string instruction_set() { return kernels().name; }

void set_instruction_set(const std::string& name) {
  active_kernels = find_kernels(name, "the instruction set");
}

} // namespace monoscat
