// The matrix product, for kernels.cpp alone. Products are most of our running time, and Eigen 3.4's
// reach about half of this rate on our sizes, its complex ones least.
#pragma once

#include "linalg/simd.hpp"
#include "linalg/view.hpp"

#include <memory>

namespace monoscat {
namespace { // Each instruction set has its own copy.

// A tile of sums fills the registers: `tile_vectors` vectors tall, and `tile_columns` wide.
constexpr int tile_vectors = register_bytes > 16 ? 3 : 2,
              tile_columns = register_bytes > 32 ? 8 : 4;
constexpr std::ptrdiff_t block_depth = 192;

template <class Real> struct alignas(64) Tile {
  static constexpr std::ptrdiff_t lanes = register_bytes / sizeof(Real),
                                  rows = lanes * tile_vectors;
  Real sums[tile_columns][rows];
};

template <int vectors, class Real>
void multiply_tile(const Real* panel, const Real* const* columns, std::ptrdiff_t step,
                   std::ptrdiff_t depth, Tile<Real>& tile) {
  constexpr std::ptrdiff_t lanes = Tile<Real>::lanes, tile_rows = Tile<Real>::rows;
  using Part = Register<Real, lanes>;
  Part sums[tile_columns][vectors] = {};
  for (std::ptrdiff_t k = 0; k < depth; ++k) {
    Part left[vectors];
#pragma GCC unroll 4
    for (int v = 0; v < vectors; ++v)
      std::memcpy(&left[v], panel + k * tile_rows + v * lanes, sizeof(Part));
#pragma GCC unroll 8
    for (int j = 0; j < tile_columns; ++j) {
#pragma GCC unroll 4
      for (int v = 0; v < vectors; ++v)
        sums[j][v] = multiply_add(left[v], broadcast<Part>(columns[j][k * step]), sums[j][v]);
    }
  }
#pragma GCC unroll 8
  for (int j = 0; j < tile_columns; ++j) {
#pragma GCC unroll 4
    for (int v = 0; v < vectors; ++v)
      std::memcpy(&tile.sums[j][v * lanes], &sums[j][v], sizeof(Part));
  }
}

/// A complex matrix is a real one with twice the rows, and the parts of b are columns of their own.
template <class T, class Real = double> class Product {
  using Index = std::ptrdiff_t;
  // NOLINTNEXTLINE(bugprone-sizeof-expression): T may be Real itself.
  static constexpr Index parts = sizeof(T) / sizeof(Real), width = tile_columns / parts;
  static constexpr Index lanes = Tile<Real>::lanes, tile_rows = Tile<Real>::rows,
                         block_rows = 960 / sizeof(Real);

public:
  Product(Form form, double scale, View<const T> a, View<const T> b, View<T> c, bool lower_only)
      : form_(form), scale_(scale), a_(a), b_(b), c_(c), lower_only_(lower_only) {}

  void run() const {
    struct alignas(64) Panels {
      Real values[block_rows * block_depth];
    };
    thread_local const std::unique_ptr<Panels> panels = std::make_unique<Panels>();
    const Index rows = parts * c_.rows, depth = form_ == Form::adjoint_left ? a_.rows : a_.cols;
    for (Index k = 0; k < depth; k += block_depth) {
      const Index deep = std::min(block_depth, depth - k);
      for (Index first = 0; first < rows; first += block_rows) {
        const Index last = std::min(rows, first + block_rows);
        const auto panel = [&](Index row) { return panels->values + (row - first) * deep; };
        for (Index row = first; row < last; row += tile_rows)
          pack(panel(row), row, std::min(tile_rows, last - row), k, deep);
        for (Index column = 0; column < (lower_only_ ? last : c_.cols); column += width)
          for (Index row = first; row < last; row += tile_rows)
            if (!lower_only_ || row + tile_rows > column)
              add_tile(panel(row), row, std::min(tile_rows, last - row), column, k, deep);
      }
    }
  }

private:
  void pack(Real* panel, Index row, Index count, Index first, Index deep) const {
    const auto* a = reinterpret_cast<const Real*>(a_.data);
    const Index stride = parts * a_.stride;
    if (count < tile_rows) std::memset(panel, 0, sizeof(Real) * tile_rows * deep);
    for (Index k = 0; k < deep; ++k, panel += tile_rows) {
      if (form_ == Form::adjoint_left) {
        const Real* source = a + row / parts * stride + parts * (first + k);
        for (Index i = 0; i < count; i += parts, source += stride) {
          panel[i] = source[0];
          if constexpr (parts == 2) panel[i + 1] = -source[1];
        }
      } else if (count == tile_rows) {
        // By registers: the compiler's own copy moves only 16 bytes at a time.
#pragma GCC unroll 4
        for (Index i = 0; i < tile_rows; i += lanes) {
          Register<Real, lanes> part;
          std::memcpy(&part, a + (first + k) * stride + row + i, sizeof part);
          std::memcpy(panel + i, &part, sizeof part);
        }
      } else {
        std::memcpy(panel, a + (first + k) * stride + row, sizeof(Real) * count);
      }
    }
  }

  void add_tile(const Real* panel, Index row, Index count, Index column, Index first,
                Index deep) const {
    const bool transposed = form_ == Form::transpose_right;
    const Index step = parts * (transposed ? b_.stride : 1),
                across = parts * (transposed ? 1 : b_.stride);
    // Past the edge the last column is repeated, and its sums dropped.
    const Real* columns[tile_columns];
    for (Index j = 0; j < tile_columns; ++j)
      columns[j] = reinterpret_cast<const Real*>(b_.data) + first * step +
                   std::min(column + j / parts, c_.cols - 1) * across + j % parts;
    Tile<Real> tile;
    if (count <= lanes) {
      multiply_tile<1>(panel, columns, step, deep, tile);
    } else if (count <= 2 * lanes) {
      multiply_tile<2>(panel, columns, step, deep, tile);
    } else {
      multiply_tile<tile_vectors>(panel, columns, step, deep, tile);
    }
    // A count that is known to the compiler spares the loops their beginnings and ends.
    if (count == tile_rows && (!lower_only_ || row >= column + width)) {
      store(tile, row, std::integral_constant<Index, tile_rows>{}, column, std::false_type{});
    } else {
      store(tile, row, count, column, lower_only_);
    }
  }

  template <class Count, class Flag>
  void store(const Tile<Real>& tile, Index row, Count count, Index column, Flag lower_only) const {
    const auto scale = static_cast<Real>(scale_);
    for (Index j = 0; j < std::min(width, c_.cols - column); ++j) {
      Real* __restrict target = reinterpret_cast<Real*>(c_.data + (column + j) * c_.stride) + row;
      const Real* by_real = tile.sums[parts * j];
      if constexpr (parts == 1) {
        for (Index i = lower_only ? std::max<Index>(0, column + j - row) : 0; i < count; ++i)
          target[i] += scale * by_real[i];
      } else {
        const Real* by_imaginary = tile.sums[2 * j + 1];
        for (Index i = 0; i < count; i += 2) {
          target[i] += scale * (by_real[i] - by_imaginary[i + 1]);
          target[i + 1] += scale * (by_real[i + 1] + by_imaginary[i]);
        }
      }
    }
  }

  Form form_;
  double scale_;
  View<const T> a_, b_;
  View<T> c_;
  bool lower_only_;
};

} // namespace
} // namespace monoscat
