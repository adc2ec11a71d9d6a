// The build renames namespace Eigen in each copy of this file, so that the linker cannot merge
// functions compiled for different processors. Nothing here may run at load time.
#include "linalg/kernels.hpp"

#include "linalg/lanes_kernel.hpp"
#include "linalg/product_kernel.hpp"
#include "linalg/transform_kernel.hpp"
#include "linalg/vector_kernel.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <type_traits>

namespace monoscat {
namespace {

using Scalar = Kernels::Scalar;
using Eigen::Index;

template <class T> auto map(View<T> view) {
  using Plain = Eigen::Matrix<std::remove_const_t<T>, Eigen::Dynamic, Eigen::Dynamic>;
  using Target = std::conditional_t<std::is_const_v<T>, const Plain, Plain>;
  return Eigen::Map<Target, 0, Eigen::OuterStride<>>(view.data, view.rows, view.cols,
                                                     Eigen::OuterStride<>(view.stride));
}

template <class T, class Real = double>
void product(Form form, double scale, View<const T> a, View<const T> b, View<T> c) {
  Product<T, Real>(form, scale, a, b, c, false).run();
}

void gram(Form form, double scale, View<const double> a, View<double> c) {
  Product<double>(form, scale, a, a, c, true).run();
}

bool cholesky(View<double> a) {
  auto matrix = map(a);
  return Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>>(matrix).info() == Eigen::Success;
}

void divide_by_transpose(View<const double> lower, View<double> b) {
  auto target = map(b);
  map(lower).transpose().triangularView<Eigen::Upper>().solveInPlace<Eigen::OnTheRight>(target);
}

void factor_panel(View<Scalar> view, std::ptrdiff_t* pivots) {
  auto panel = map(view);
  for (Index j = 0; j < view.cols; ++j) {
    const Index below = view.rows - j - 1;
    Index best = j;
    double largest = 0;
    for (Index i = j; i < view.rows; ++i) {
      const double size = std::abs(panel(i, j).real()) + std::abs(panel(i, j).imag());
      if (size > largest) {
        largest = size;
        best = i;
      }
    }
    pivots[j] = best;
    if (best != j) panel.row(j).swap(panel.row(best));
    // Plain loops: Eigen's would round differently according to where the columns lie in memory.
    Scalar* const factors = &panel(j, j) + 1;
    const Scalar inverse = 1.0 / panel(j, j);
    for (Index i = 0; i < below; ++i) factors[i] *= inverse;
    for (Index c = j + 1; c < view.cols; ++c) {
      const Scalar above = panel(j, c);
      Scalar* const column = &panel(j, c) + 1;
      for (Index i = 0; i < below; ++i) column[i] -= above * factors[i];
    }
  }
}

/// With the sizes known to the compiler, a column stays in registers.
template <bool upper, int n> void solve_small(View<const Scalar> view, View<Scalar> b) {
  Eigen::Matrix<Scalar, n, n> t = map(view);
  for (int j = 0; upper && j < n; ++j) t(j, j) = 1.0 / t(j, j);
  for (Index c = 0; c < b.cols; ++c) {
    Scalar* const column = b.data + c * b.stride;
    for (int step = 0; step < n; ++step) {
      const int j = upper ? n - 1 - step : step;
      Scalar sum = column[j];
      for (int i = upper ? j + 1 : 0; i < (upper ? n : j); ++i) sum -= t(j, i) * column[i];
      column[j] = upper ? sum * t(j, j) : sum;
    }
  }
}

template <int n = 4> void solve_triangle(bool upper, View<const Scalar> t, View<Scalar> b) {
  if (t.rows == n) return (upper ? solve_small<true, n> : solve_small<false, n>)(t, b);
  if constexpr (n > 1) solve_triangle<n - 1>(upper, t, b);
}

} // namespace

const Kernels MONOSCAT_KERNELS{MONOSCAT_KERNELS_NAME,
                               product<double>,
                               product<Scalar>,
                               product<Kernels::Single, float>,
                               gram,
                               signed_gram,
                               multiply_vector,
                               subtract_outer,
                               cholesky,
                               divide_by_transpose,
                               factor_panel,
                               solve_triangle<>,
                               line_kernels<float>,
                               line_kernels<double>,
                               combine,
                               add_multiples,
                               inner_products};

} // namespace monoscat
