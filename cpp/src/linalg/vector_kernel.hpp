// Products of a complex matrix with a few vectors, for kernels.cpp alone. The general product would
// spend longer on packing the matrix than on these.
#pragma once

#include "linalg/simd.hpp"
#include "linalg/view.hpp"

#include <complex>

namespace monoscat {
namespace { // Each instruction set has its own copy.

/// A run of `count` real numbers, which are the parts of half as many complex ones.
template <int count> struct Run {
  using Part = Register<double, count>;

  static Part load(const std::complex<double>* from) {
    Part part;
    std::memcpy(&part, static_cast<const void*>(from), sizeof part);
    return part;
  }
  static void store(std::complex<double>* to, Part part) {
    std::memcpy(static_cast<void*>(to), &part, sizeof part);
  }
  static Part times_i(Part part) {
    Part turned;
#pragma GCC unroll 4
    for (int i = 0; i < count; i += 2) {
      turned[i] = -part[i + 1];
      turned[i + 1] = part[i];
    }
    return turned;
  }
  static double sum(Part part) {
    if constexpr (count == 2) {
      return part[0] + part[1];
    } else {
      Register<double, count / 2> halves[2];
      std::memcpy(halves, &part, sizeof part);
      return Run<count / 2>::sum(halves[0] + halves[1]);
    }
  }
};

constexpr int widest_run = register_bytes / sizeof(double);

/// Calls task(Run, how many of them, first row) over the rows: in threes, singly, then in halves.
template <int count = widest_run, class Task>
void for_each_run(std::ptrdiff_t row, std::ptrdiff_t rows, const Task& task) {
  if constexpr (count == widest_run)
    for (; row + 3 * count / 2 <= rows; row += 3 * count / 2)
      task(Run<count>{}, std::integral_constant<int, 3>{}, row);
  for (; row + count / 2 <= rows; row += count / 2)
    task(Run<count>{}, std::integral_constant<int, 1>{}, row);
  if constexpr (count > 2) for_each_run<count / 2>(row, rows, task);
}

/// Columns that are taken at once, so that the rows in work stay in the cache.
constexpr std::ptrdiff_t column_block = 32;

inline void multiply_vector(View<const std::complex<double>> a, const std::complex<double>* x,
                            std::complex<double>* y) {
  for (std::ptrdiff_t i = 0; i < a.rows; ++i) y[i] = 0;
  for (std::ptrdiff_t first = 0; first < a.cols; first += column_block) {
    const std::ptrdiff_t end = std::min(first + column_block, a.cols);
    for_each_run(0, a.rows, [&](auto run, auto runs, std::ptrdiff_t row) {
      using Part = typename decltype(run)::Part;
      constexpr int size = decltype(runs)::value, step = sizeof(Part) / sizeof(*x);
      Part by_real[size] = {}, by_imaginary[size] = {};
      for (std::ptrdiff_t j = first; j < end; ++j) {
#pragma GCC unroll 3
        for (int r = 0; r < size; ++r) {
          const Part column = run.load(a.data + j * a.stride + row + r * step);
          by_real[r] = multiply_add(column, broadcast<Part>(x[j].real()), by_real[r]);
          by_imaginary[r] = multiply_add(column, broadcast<Part>(x[j].imag()), by_imaginary[r]);
        }
      }
      for (int r = 0; r < size; ++r)
        run.store(y + row + r * step,
                  run.load(y + row + r * step) + by_real[r] + run.times_i(by_imaginary[r]));
    });
  }
}

inline void subtract_outer(View<std::complex<double>> a, const std::complex<double>* x,
                           const std::complex<double>* y) {
  for (std::ptrdiff_t first = 0; first < a.cols; first += column_block) {
    const std::ptrdiff_t end = std::min(first + column_block, a.cols);
    for_each_run(0, a.rows, [&](auto run, auto runs, std::ptrdiff_t row) {
      using Part = typename decltype(run)::Part;
      constexpr int size = decltype(runs)::value, step = sizeof(Part) / sizeof(*x);
      Part negated[size], turned[size];
      for (int r = 0; r < size; ++r) {
        negated[r] = -run.load(x + row + r * step);
        turned[r] = run.times_i(-negated[r]);
      }
      for (std::ptrdiff_t j = first; j < end; ++j) {
        const auto real = broadcast<Part>(y[j].real()), imaginary = broadcast<Part>(y[j].imag());
#pragma GCC unroll 3
        for (int r = 0; r < size; ++r) {
          std::complex<double>* const place = a.data + j * a.stride + row + r * step;
          run.store(place, multiply_add(turned[r], imaginary,
                                        multiply_add(negated[r], real, run.load(place))));
        }
      }
    });
  }
}

/// Adds to c(i, j) and the next entries of its row, for the rows of `a` from `first` to `end`.
/// Real dot products vectorise best: Re(x^H y) = x.y, and Im(x^H y) = (i x).y.
template <int columns, int count = widest_run>
void add_inner_products(View<const std::complex<double>> a, std::ptrdiff_t first,
                        std::ptrdiff_t end, std::ptrdiff_t i, std::ptrdiff_t j, double sign,
                        View<std::complex<double>> c) {
  using Part = typename Run<count>::Part;
  if (first + count / 2 <= end) {
    Part real[columns] = {}, imaginary[columns] = {};
    for (; first + count / 2 <= end; first += count / 2) {
      const Part x = Run<count>::load(a.data + i * a.stride + first),
                 turned = Run<count>::times_i(x);
#pragma GCC unroll 4
      for (int n = 0; n < columns; ++n) {
        const Part y = Run<count>::load(a.data + (j + n) * a.stride + first);
        real[n] = multiply_add(x, y, real[n]);
        imaginary[n] = multiply_add(turned, y, imaginary[n]);
      }
    }
#pragma GCC unroll 4
    for (int n = 0; n < columns; ++n)
      c.data[i + (j + n) * c.stride] +=
          sign * std::complex<double>(Run<count>::sum(real[n]), Run<count>::sum(imaginary[n]));
  }
  if constexpr (count > 2)
    if (first < end) add_inner_products<columns, count / 2>(a, first, end, i, j, sign, c);
}

inline void signed_gram(View<const std::complex<double>> a, std::ptrdiff_t negatives,
                        View<std::complex<double>> c) {
  for (std::ptrdiff_t i = 0; i < a.cols; ++i) {
    for (std::ptrdiff_t j = 0; j <= i; ++j) c.data[i + j * c.stride] = 0;
    const auto add = [&](std::ptrdiff_t first, std::ptrdiff_t end, double sign) {
      std::ptrdiff_t j = 0;
      for (; j + 3 <= i; j += 4) add_inner_products<4>(a, first, end, i, j, sign, c);
      if (j + 2 == i) add_inner_products<3>(a, first, end, i, j, sign, c);
      if (j + 1 == i) add_inner_products<2>(a, first, end, i, j, sign, c);
      if (j == i) add_inner_products<1>(a, first, end, i, j, sign, c);
    };
    if (negatives > 0) add(0, negatives, -1);
    add(negatives, a.rows, 1);
    c.data[i + i * c.stride].imag(0);
    for (std::ptrdiff_t j = 0; j < i; ++j)
      c.data[j + i * c.stride] = std::conj(c.data[i + j * c.stride]);
  }
}

} // namespace
} // namespace monoscat
