// Transforms of planes and the steps of the one-way model, for kernels.cpp alone. A line is folded
// into a plane as by D. Bailey, J. Supercomput. 4 (1990) 23.
#pragma once

#include "linalg/sheets.hpp"
#include "linalg/transform_kernel.hpp"

#include <utility>

namespace monoscat {
namespace { // Each instruction set has its own copy.

class SheetWork {
  using Index = std::ptrdiff_t;
  using Lines = Transform<float, strip_width>;
  using Part = Slice<float, strip_width>;
  using Floats = Part::Part;
  static constexpr int width = Part::width;

public:
  static void transform(const Sheet& sheet, bool backward, Parts image, StripRow* spectrum,
                        StripRow* scratch) {
    const Index rows = 2 * sheet.down.half, columns = 2 * sheet.across.half;
    for (Index block = 0; backward && block < rows / strip_width; ++block)
      from_spectrum(sheet, block, spectrum + block * columns, scratch);
    for (Index strip = 0; strip < sheet.strips; ++strip) {
      StripRow* const line = scratch + strip * rows;
      if (backward) run_down(sheet, true, line);
      for_each_part(sheet, strip, [&](Index row, int p, Index place) {
        if (backward) return store(Part::load(line[row], p), image, place);
        load(image, place).store(line[row], p);
      });
      if (!backward) run_down(sheet, false, line);
    }
    for (Index block = 0; !backward && block < rows / strip_width; ++block)
      to_spectrum(sheet, block, scratch, spectrum + block * columns);
  }

  static void filter_line(const Line<float>& line, const float* symbol, StripRow* first,
                          Index stride, StripRow* scratch) {
    const Index count = std::max<Index>(2 * line.half, 1);
    for (Index j = 0; j < count; ++j) scratch[j] = first[j * stride];
    if (count > 1) Lines::whole(line, false, scratch);
    for (Index j = 0; j < count; ++j) {
      Lines::each_part([&](int p) {
        scaled(Part::load(scratch[j], p), symbol + j * strip_width + p).store(scratch[j], p);
      });
    }
    if (count > 1) Lines::whole(line, true, scratch);
    for (Index j = 0; j < count; ++j) first[j * stride] = scratch[j];
  }

  // The phase is thickness (sqrt(c^2 + q) - c). That root and exp(i phase) - 1 are taken as Pade
  // approximants, which keep the energy and are holomorphic.
  static void cross_screen(Sheet sheet, Screen screen, StripRow* halfway) {
    const float pole = 4 * screen.cosine * screen.cosine,
                rate = 2 * screen.cosine * screen.thickness;
    const Part one = Part::all(1, 0);
    for (Index strip = 0; strip < sheet.strips; ++strip) {
      StripRow *const line = halfway + strip * 2 * sheet.down.half, *const field =
                                                                        screen.field +
                                                                        strip * sheet.rows;
      run_down(sheet, true, line);
      for_each_part(sheet, strip, [&](Index row, int p, Index place) {
        // The phase is above / below.
        const Part q = load(screen.contrast, place), above = q * rate, below = q + one * pole,
                   mixed = (above * below).times_minus_i(), square = below * below,
                   twelfth = above * above * (1.F / 12),
                   over = (square - twelfth + mixed * 0.5F).inverse(), excess = mixed * over * -1.F,
                   wave = Part::load(line[row], p);
        if (!screen.backward) {
          (wave + one).store(field[row], p);
          return (excess * (wave + one)).store(line[row], p);
        }
        const Part slope = ((square + twelfth) * over * over).times_minus_i() * (-rate * pole);
        store((slope * Part::load(field[row], p)).conjugate() * wave, screen.contrast, place);
        (excess.conjugate() * wave).store(line[row], p);
      });
      run_down(sheet, false, line);
    }
  }

  static void cross_gap(Sheet sheet, Gap gap, StripRow* halfway, StripRow* spectrum,
                        StripRow* scratch) {
    const Index columns = 2 * sheet.across.half;
    for (Index block = 0; block < 2 * sheet.down.half / strip_width; ++block) {
      to_spectrum(sheet, block, halfway, scratch);
      for (Index j = 0, mode = block * columns; j < columns; ++j, ++mode) {
        Lines::each_part([&](int p) {
          const Part step = Part::load(gap.propagator[mode], p),
                     sent =
                         scaled(Part::load(scratch[j], p), gap.obliquity + mode * strip_width + p),
                     next = (Part::load(spectrum[mode], p) + sent) *
                            (gap.backward ? step.conjugate() : step);
          next.store(spectrum[mode], p);
          next.store(scratch[j], p);
        });
      }
      from_spectrum(sheet, block, scratch, halfway);
    }
  }

private:
  static Floats floats_at(const float* place) {
    Floats values;
    std::memcpy(&values, place, sizeof values);
    return values;
  }
  static Part scaled(const Part& value, const float* factors) {
    return {value.real * floats_at(factors), value.imag * floats_at(factors)};
  }
  static Part load(const Parts& image, Index place) {
    return {floats_at(image.real + place),
            image.imag != nullptr ? floats_at(image.imag + place) : Floats{}};
  }
  static void store(const Part& value, const Parts& image, Index place) {
    std::memcpy(image.real + place, &value.real, sizeof(Floats));
    if (image.imag != nullptr) std::memcpy(image.imag + place, &value.imag, sizeof(Floats));
  }

  /// Calls work(row, first lane, place in an image).
  template <class Work>
  [[gnu::always_inline]] static void for_each_part(const Sheet& sheet, Index strip,
                                                   const Work& work) {
    for (Index row = 0; row < sheet.rows; ++row)
      for (int p = 0; p < strip_width; p += width)
        work(row, p, (row * sheet.strips + strip) * strip_width + p);
  }

  static void run_down(const Sheet& sheet, bool backward, StripRow* line) {
    const Index rows = 2 * sheet.down.half;
    if (!backward) {
      std::fill(line + sheet.rows, line + rows, StripRow{});
      Lines::whole(sheet.down, false, line);
    }
    for (Index row = 0; sheet.twiddles != nullptr && row < rows; ++row) {
      Lines::each_part([&](int p) {
        const Part turn = Part::load(sheet.twiddles[row], p);
        (Part::load(line[row], p) * (backward ? turn.conjugate() : turn)).store(line[row], p);
      });
    }
    if (backward) Lines::whole(sheet.down, true, line);
  }

  /// For one block of 16 rows.
  static void to_spectrum(const Sheet& sheet, Index block, const StripRow* halfway,
                          StripRow* line) {
    for (Index strip = 0; strip < sheet.strips; ++strip)
      transpose(halfway + strip * 2 * sheet.down.half + block * strip_width,
                line + strip * strip_width);
    std::fill(line + sheet.strips * strip_width, line + 2 * sheet.across.half, StripRow{});
    Lines::whole(sheet.across, false, line);
  }
  static void from_spectrum(const Sheet& sheet, Index block, StripRow* line, StripRow* halfway) {
    Lines::whole(sheet.across, true, line);
    for (Index strip = 0; strip < sheet.strips; ++strip)
      transpose(line + strip * strip_width,
                halfway + strip * 2 * sheet.down.half + block * strip_width);
  }

  /// The lanes of a and of b in turn, from `first` on.
  template <int first, int... lane>
  static Floats zipped(Floats a, Floats b, std::integer_sequence<int, lane...> /*lanes*/) {
#if defined(__clang__)
    return __builtin_shufflevector(a, b, (first + lane / 2 + lane % 2 * width)...);
#else
    return __builtin_shuffle(a, b, Register<int, width>{(first + lane / 2 + lane % 2 * width)...});
#endif
  }

  static void transpose(const StripRow* from, StripRow* to) {
    constexpr auto lanes = std::make_integer_sequence<int, width>();
    for (const auto part : {&StripRow::real, &StripRow::imag}) {
      for (int row = 0; row < strip_width; row += width) {
        for (int column = 0; column < strip_width; column += width) {
          Floats tile[width], next[width];
#pragma GCC unroll 16
          for (int i = 0; i < width; ++i) tile[i] = floats_at(from[row + i].*part + column);
#pragma GCC unroll 4
          for (int round = 1; round < width; round *= 2) {
#pragma GCC unroll 8
            for (Index i = 0; i < width / 2; ++i) {
              next[2 * i] = zipped<0>(tile[i], tile[i + width / 2], lanes);
              next[2 * i + 1] = zipped<width / 2>(tile[i], tile[i + width / 2], lanes);
            }
#pragma GCC unroll 16
            for (int i = 0; i < width; ++i) tile[i] = next[i];
          }
#pragma GCC unroll 16
          for (int i = 0; i < width; ++i)
            std::memcpy(to[column + i].*part + row, tile + i, sizeof(Floats));
        }
      }
    }
  }
};

} // namespace
} // namespace monoscat
