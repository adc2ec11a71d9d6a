// The small ends of the recursive LU factorisation and of its solves, for kernels.cpp alone.
#pragma once

#include "linalg/vector_kernel.hpp"

namespace monoscat {
namespace { // Each instruction set has its own copy.

template <int most_columns>
void factor_panel(View<std::complex<double>> panel, std::ptrdiff_t* pivots) {
  for (std::ptrdiff_t j = 0; j < panel.cols; ++j) {
    std::complex<double>* const column = panel.data + j * panel.stride;
    std::ptrdiff_t best = j;
    double largest = 0;
    for (std::ptrdiff_t i = j; i < panel.rows; ++i) {
      const double size = std::abs(column[i].real()) + std::abs(column[i].imag());
      if (size > largest) {
        largest = size;
        best = i;
      }
    }
    pivots[j] = best;
    std::complex<double> conjugate_row[most_columns];
    for (std::ptrdiff_t c = 0; c < panel.cols; ++c) {
      std::swap(panel.data[j + c * panel.stride], panel.data[best + c * panel.stride]);
      conjugate_row[c] = std::conj(panel.data[j + c * panel.stride]);
    }
    const std::complex<double> inverse = 1.0 / column[j];
    for (std::ptrdiff_t i = j + 1; i < panel.rows; ++i) column[i] *= inverse;
    if (j + 1 < panel.cols)
      subtract_outer(
          {column + panel.stride + j + 1, panel.rows - j - 1, panel.cols - j - 1, panel.stride},
          column + j + 1, conjugate_row + j + 1);
  }
}

/// Each lane holds a column of b. An upper triangle is read backwards, as a lower one.
template <bool upper, int most_rows> class Substitution {
  using Index = std::ptrdiff_t;
  using Row = Slice<double>;

public:
  explicit Substitution(View<const std::complex<double>> triangle) : triangle_(triangle) {
    for (Index i = 0; upper && i < triangle.rows; ++i) reciprocals_[i] = 1.0 / entry(i, i);
  }

  void solve(View<std::complex<double>> b) {
    for (Index first = 0; first < b.cols; first += Row::width) {
      // Past the edge the last column is repeated.
      std::complex<double>* columns[Row::width];
      for (int lane = 0; lane < Row::width; ++lane)
        columns[lane] = b.data + std::min(first + lane, b.cols - 1) * b.stride;
      Index row = 0;
      for (; row + 4 <= b.rows; row += 4) solve_rows<4>(row, columns);
      for (; row < b.rows; ++row) solve_rows<1>(row, columns);
    }
  }

private:
  Index place(Index i) const { return upper ? triangle_.rows - 1 - i : i; }
  const std::complex<double>& entry(Index i, Index j) const {
    return triangle_.data[place(i) + place(j) * triangle_.stride];
  }

  template <int count> void solve_rows(Index first, std::complex<double>* const* columns) {
    Row sums[count] = {};
#pragma GCC unroll 4
    for (int r = 0; r < count; ++r) {
#pragma GCC unroll 8
      for (int lane = 0; lane < Row::width; ++lane) {
        sums[r].real[lane] = columns[lane][place(first + r)].real();
        sums[r].imag[lane] = columns[lane][place(first + r)].imag();
      }
    }
    for (Index k = 0; k < first; ++k) {
#pragma GCC unroll 4
      for (int r = 0; r < count; ++r)
        sums[r].add_product(negated_[k], Row::all(entry(first + r, k)));
    }
#pragma GCC unroll 4
    for (int r = 0; r < count; ++r) {
#pragma GCC unroll 4
      for (int k = 0; k < r; ++k)
        sums[r].add_product(negated_[first + k], Row::all(entry(first + r, first + k)));
      if constexpr (upper) sums[r] = sums[r] * Row::all(reciprocals_[first + r]);
      negated_[first + r] = sums[r] * -1.0;
#pragma GCC unroll 8
      for (int lane = 0; lane < Row::width; ++lane)
        columns[lane][place(first + r)] = {sums[r].real[lane], sums[r].imag[lane]};
    }
  }

  View<const std::complex<double>> triangle_;
  std::complex<double> reciprocals_[most_rows];
  /// The rows that are solved.
  Row negated_[most_rows];
};

template <int most_rows>
void solve_triangle(bool upper, View<const std::complex<double>> triangle,
                    View<std::complex<double>> b) {
  if (upper) {
    Substitution<true, most_rows>(triangle).solve(b);
  } else {
    Substitution<false, most_rows>(triangle).solve(b);
  }
}

} // namespace
} // namespace monoscat
