// Process-wide settings. All are safe to call from any thread.
#pragma once

#include <monoscat/types.hpp>
#include <string>
#include <vector>

namespace monoscat {

MONOSCAT_API std::string version();

/// Threads per call. The default is OMP_NUM_THREADS, or else the processors that the process may
/// run on, up to its container's quota.
MONOSCAT_API int thread_count();
/// Takes 1 to 1024, or 0 for the default. Results do not depend on the count.
MONOSCAT_API void set_thread_count(int count);

/// In GB, for one stage of a call. Work that would need more is cut into batches, or else refused.
/// The default is half of what the machine or its container has.
MONOSCAT_API double memory_limit();
/// Takes GB, or 0 for the default.
MONOSCAT_API void set_memory_limit(double gigabytes);

/// Which of "plain", "avx2" and "avx512" this build and this processor can run, best last.
MONOSCAT_API std::vector<std::string> available_instruction_sets();
/// The one in use. The default is the variable MONOSCAT_INSTRUCTION_SET, or else the best.
MONOSCAT_API std::string instruction_set();
MONOSCAT_API void set_instruction_set(const std::string& name);

} // namespace monoscat
