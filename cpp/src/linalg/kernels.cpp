// The build renames namespace Eigen in each copy of this file, so that the linker cannot merge
// functions compiled for different processors. Nothing here may run at load time.
#include "linalg/kernels.hpp"

#include "linalg/edge_kernel.hpp"
#include "linalg/lanes_kernel.hpp"
#include "linalg/lu_kernel.hpp"
#include "linalg/product_kernel.hpp"
#include "linalg/sheet_kernel.hpp"
#include "linalg/transform_kernel.hpp"
#include "linalg/vector_kernel.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <type_traits>

namespace monoscat {
namespace {

using Scalar = Kernels::Scalar;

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
                               factor_panel<Kernels::widest_panel>,
                               solve_triangle<Kernels::largest_triangle>,
                               line_kernels<float>,
                               line_kernels<double>,
                               combine,
                               add_multiples,
                               inner_products,
                               {SheetWork::transform, SheetWork::filter_line,
                                SheetWork::cross_screen, SheetWork::cross_gap, EdgeRow::shrink,
                                EdgeRow::gather}};

} // namespace monoscat
