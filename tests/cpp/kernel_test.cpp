// The dense kernels of every instruction set, against plain loops.
#include "linalg/dense.hpp"
#include "linalg/hermitian.hpp"
#include "linalg/reflections.hpp"
#include "special/modes.hpp"

#include <doctest/doctest.h>
#include <monoscat/runtime.hpp>
#include <random>

using namespace monoscat;

namespace {

template <class T> using Dense = DenseArray<T, Eigen::Dynamic>;

/// Small whole numbers, so that every product is exact in any order of summation.
template <class T> Dense<T> whole_numbers(Index rows, Index cols, std::mt19937& engine) {
  Dense<T> matrix(rows, cols);
  using Real = typename Eigen::NumTraits<T>::Real;
  auto* parts = reinterpret_cast<Real*>(matrix.data());
  for (std::size_t i = 0; i < matrix.size() * sizeof(T) / sizeof(Real); ++i)
    parts[i] = static_cast<Real>(engine() % 17) - 8;
  return matrix;
}

/// Each operand is the inside of a larger matrix, whose border must be neither read nor written.
template <class T> View<T> inside(Dense<std::remove_const_t<T>>& matrix) {
  return {matrix.data() + matrix.rows() + 1, matrix.rows() - 2, matrix.cols() - 2, matrix.rows()};
}

template <class T> T at(View<const T> view, Index i, Index j) {
  return view.data[i + j * view.stride];
}

template <class T>
void add_by_loops(Form form, View<const T> a, View<const T> b, View<T> c, bool lower_only) {
  const bool adjoint = form == Form::adjoint_left;
  for (Index j = 0; j < c.cols; ++j)
    for (Index i = lower_only ? j : 0; i < c.rows; ++i)
      for (Index k = 0; k < (adjoint ? a.rows : a.cols); ++k)
        c.data[i + j * c.stride] += T(-0.5) *
                                    (adjoint ? Eigen::numext::conj(at(a, k, i)) : at(a, i, k)) *
                                    (form == Form::transpose_right ? at(b, j, k) : at(b, k, j));
}

template <class T, class Kernel>
bool matches_loops(Form form, Index rows, Index cols, Index depth, bool gram,
                   const Kernel& kernel) {
  std::mt19937 engine(rows + cols + depth);
  const bool adjoint = form == Form::adjoint_left, transposed = form == Form::transpose_right;
  Dense<T> a = whole_numbers<T>((adjoint ? depth : rows) + 2, (adjoint ? rows : depth) + 2, engine);
  Dense<T> b = gram ? a
                    : whole_numbers<T>((transposed ? cols : depth) + 2,
                                       (transposed ? depth : cols) + 2, engine);
  Dense<T> found = whole_numbers<T>(rows + 2, cols + 2, engine), expected = found;
  kernel(form, -0.5, inside<const T>(a), inside<const T>(b), inside<T>(found));
  add_by_loops(form, inside<const T>(a), inside<const T>(b), inside<T>(expected), gram);
  return found == expected;
}

} // namespace

TEST_CASE("every instruction set multiplies exactly, across the edges of its tiles and blocks") {
  const auto gram = [](Form form, double scale, View<const double> a, View<const double>,
                       View<double> c) { kernels().gram(form, scale, a, c); };
  for (const std::string& name : available_instruction_sets()) {
    set_instruction_set(name);
    for (const Index rows : {1, 2, 3, 4, 5, 8, 9, 12, 13, 16, 17, 24, 25, 61, 121}) {
      for (const Index depth : {0, 1, 7, 193}) {
        INFO(name, ", ", rows, " rows, depth ", depth);
        for (const Index cols : {1, 4, 5, 9}) {
          for (const Form form : {Form::plain, Form::adjoint_left, Form::transpose_right}) {
            CHECK(matches_loops<double>(form, rows, cols, depth, false, kernels().real_product));
            CHECK(
                matches_loops<Complex>(form, rows, cols, depth, false, kernels().complex_product));
            CHECK(matches_loops<Single>(form, rows, cols, depth, false, kernels().single_product));
          }
        }
        for (const Form form : {Form::adjoint_left, Form::transpose_right})
          CHECK(matches_loops<double>(form, rows, rows, depth, true, gram));
      }
    }
  }
}

TEST_CASE("every instruction set solves by LU, across the edges of its panels and triangles") {
  for (const std::string& name : available_instruction_sets()) {
    set_instruction_set(name);
    for (const Index n : {1, 3, 4, 12, 13, 64, 67}) {
      std::mt19937 engine(n);
      ComplexMatrix matrix = whole_numbers<Complex>(n, n, engine);
      // Nothing can be solved without a change of rows.
      if (n > 1) matrix.diagonal().setZero();
      const ComplexLu factors(matrix);
      for (const Index cols : {1, 4, 9}) {
        INFO(name, ", ", n, " rows, ", cols, " columns");
        const ComplexMatrix solution = whole_numbers<Complex>(n, cols, engine);
        CHECK(factors.solve(matrix.lazyProduct(solution)).isApprox(solution, 1e-11));
      }
    }
  }
}

TEST_CASE("the complex Cholesky factor solves, and gives the inverse's diagonal") {
  for (const Index n : {1, 2, 7, 201}) {
    std::mt19937 engine(n);
    const ComplexMatrix root = whole_numbers<Complex>(n + 9, n, engine);
    const ComplexMatrix matrix = complex_product(root, root, Form::adjoint_left);
    const ComplexMatrix inverse = ComplexLu(matrix).solve(ComplexMatrix::Identity(n, n));
    const ComplexCholesky factor(matrix);
    CHECK((factor.solve(matrix.col(n / 2)) - ComplexVector::Unit(n, n / 2)).norm() < 1e-10);
    CHECK(factor.inverse_diagonal().isApprox(inverse.diagonal().real(), 1e-10));
    CHECK_THROWS_AS(ComplexCholesky(-matrix), SolverError);
  }
}

TEST_CASE("the norms of regular waves are their integrals") {
  const auto regular = [](int order, double x, int dimension) {
    if (dimension == 2) return ::jn(order, x);
    return order == 0 ? std::sin(x) / x : (std::sin(x) / x - std::cos(x)) / x;
  };
  const auto squared_norm = [&](int order, double size, int dimension) {
    double sum = 0;
    for (int i = 0; i < 20000; ++i) {
      const double x = size * (i + 0.5) / 20000;
      sum += std::pow(regular(order, x, dimension), 2) * std::pow(x, dimension - 1);
    }
    return sum;
  };
  // The second size is a zero of J_0.
  for (const double size : {0.1, 2.404825557695773, 37.0}) {
    for (const auto& [order, dimension] : {std::pair(1, 2), std::pair(45, 2), std::pair(1, 3)}) {
      const double expected =
          std::sqrt(squared_norm(order, size, dimension) / squared_norm(0, size, dimension));
      CHECK(mode_norms(order, size, dimension)(order) / expected == doctest::Approx(1));
    }
  }
}

TEST_CASE("every instruction set decomposes by reflections, at any scale and rank") {
  for (const std::string& name : available_instruction_sets()) {
    set_instruction_set(name);
    for (const Index n : {1, 2, 3, 5, 8, 13, 35}) {
      std::mt19937 engine(n);
      for (const double scale : {1e-120, 1.0, 1e120}) {
        INFO(name, ", ", n, " rows, scale ", scale);
        const ComplexMatrix identity = ComplexMatrix::Identity(n, n),
                            column = whole_numbers<Complex>(n, 1, engine);
        for (const ComplexMatrix& unit : {hermitian_part(whole_numbers<Complex>(n, n, engine)),
                                          ComplexMatrix(column.lazyProduct(column.adjoint())),
                                          identity, ComplexMatrix(0 * identity)}) {
          const double size = unit.norm();
          const Spectrum eigen = spectrum(scale * unit);
          CHECK((eigen.with_values(eigen.values / scale) - unit).norm() <= 1e-14 * size);
          CHECK(complex_gram(eigen.vectors).isIdentity(1e-14));
          const auto [least, greatest] = eigenvalue_range(scale * unit);
          CHECK(std::abs(least - eigen.values(0)) <= 1e-9 * scale * size);
          CHECK(std::abs(greatest - eigen.values(n - 1)) <= 1e-9 * scale * size);
        }
        const ComplexMatrix tall = scale * whole_numbers<Complex>(2 * n + 1, n, engine);
        const Orthogonalization qr = orthogonalize(tall);
        CHECK(complex_gram(qr.orthonormal).isIdentity(1e-14));
        CHECK(complex_product(tall, qr.inverse_triangle).isApprox(qr.orthonormal, 1e-13));

        const ComplexMatrix factor = whole_numbers<Complex>(2 * n + 1, n, engine);
        ComplexMatrix found(n, n), flipped = factor;
        flipped.topRows(n) *= -1;
        kernels().signed_gram({factor.data(), factor.rows(), n, factor.rows()}, n,
                              {found.data(), n, n, n});
        CHECK(found == flipped.adjoint().lazyProduct(factor));
      }
    }
  }
}
