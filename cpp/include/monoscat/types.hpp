// Matrices, errors and the progress callback that every stage shares.
#pragma once

#include <Eigen/Core>
#include <complex>
#include <cstddef>
#include <functional>
#include <stdexcept>
#include <string_view>
#include <type_traits>

#if defined(__GNUC__)
#define MONOSCAT_API __attribute__((visibility("default")))
#else
#define MONOSCAT_API
#endif

namespace monoscat {

using Index = Eigen::Index;
using Complex = std::complex<double>;

static_assert(EIGEN_VERSION_AT_LEAST(3, 4, 0), "monoscat needs Eigen 3.4 or later");
static_assert(std::is_same_v<Index, std::ptrdiff_t>,
              "monoscat needs Eigen's default index type: undefine EIGEN_DEFAULT_DENSE_INDEX_TYPE");

// Eigen picks its allocator from the compiler's instruction-set flags. Unaligned matrices always
// use malloc, so they pass safely between this library and a caller built with other flags.
template <class Scalar, int Columns>
using DenseArray = Eigen::Matrix<Scalar, Eigen::Dynamic, Columns, Eigen::DontAlign>;
using Matrix = DenseArray<double, Eigen::Dynamic>;
using Vector = DenseArray<double, 1>;
using ComplexMatrix = DenseArray<Complex, Eigen::Dynamic>;
using ComplexVector = DenseArray<Complex, 1>;
using IntVector = DenseArray<int, 1>;
using Mask = DenseArray<bool, 1>;
using MaskMatrix = DenseArray<bool, Eigen::Dynamic>;

/// An argument breaks a stated condition or size limit.
class MONOSCAT_API InputError : public std::invalid_argument {
public:
  using std::invalid_argument::invalid_argument;
};

/// A solver could not reach its tolerance.
class MONOSCAT_API SolverError : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// The progress callback returned false.
class MONOSCAT_API Cancelled : public std::runtime_error {
public:
  Cancelled() : std::runtime_error("cancelled by the progress callback") {}
};

/// Called on the caller's thread with the current stage and the share of it that is done.
/// Return false to cancel. An exception that it throws reaches the caller unchanged.
using Progress = std::function<bool(std::string_view stage, double fraction)>;

} // namespace monoscat
