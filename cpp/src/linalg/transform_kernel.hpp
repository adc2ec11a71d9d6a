// The Fourier transform, for kernels.cpp alone: J. Cooley and J. Tukey's, decimated in frequency as
// by W. Gentleman and G. Sande, AFIPS Fall Joint Comput. Conf. 29 (1966) 563. A convolution does
// not mind the order of the frequencies, so none is sorted. The way back runs the stages
// transposed, with real and imaginary parts swapped.
#pragma once

#include "linalg/simd.hpp"

namespace monoscat {
namespace { // Each instruction set has its own copy.

template <class Real, int lanes = lane_count> class Transform {
  using Index = std::ptrdiff_t;
  using Value = Lanes<Real, lanes>;
  using Part = Slice<Real, lanes>;

public:
  static void forward(const Line<Real>& line, const Value* in, Value* out, Index stride,
                      Value* scratch) {
    spread(line, in, stride, scratch);
    for (Index j = 0; j < 2 * line.half; ++j)
      each_part([&](int p) { Part::load(scratch[j], p).store(out[j * stride], p); });
  }

  static void backward(const Line<Real>& line, const Value* in, Value* out, Index stride,
                       Value* scratch) {
    for (Index j = 0; j < 2 * line.half; ++j)
      each_part([&](int p) { Part::load(in[j * stride], p).swapped().store(scratch[j], p); });
    collect(line, scratch, out, stride);
  }

  static void convolve(const Line<Real>& line, const std::complex<Real>* symbol, Value* values,
                       Value* scratch) {
    spread(line, values, 1, scratch);
    for (Index j = 0, period = 2 * line.half; j < period; ++j) {
      const Part factor = Part::all(symbol[line.frequencies[j]]);
      each_part(
          [&](int p) { (Part::load(scratch[j], p) * factor).swapped().store(scratch[j], p); });
    }
    collect(line, scratch, values, 1);
  }

  static void whole(const Line<Real>& line, bool backward, Value* period) {
    const Index count = 2 * line.half;
    const auto swap_parts = [&] {
      for (Index j = 0; j < count; ++j)
        each_part([&](int p) { Part::load(period[j], p).swapped().store(period[j], p); });
    };
    if (backward) {
      swap_parts();
      run_stages<true>(line, line.radices, line.half, period);
      run_stage<2, true>(line, count, period);
      swap_parts();
    } else {
      run_stage<2, false>(line, count, period);
      run_stages<false>(line, line.radices, line.half, period);
    }
  }

  template <class Work> [[gnu::always_inline]] static void each_part(const Work& work) {
    for (int first = 0; first < lanes; first += Part::width) work(first);
  }

private:
  /// The first stage has radix 2, and its upper inputs are the padding.
  static void spread(Line<Real> line, const Value* in, Index stride, Value* period) {
    for (Index j = 0; j < line.size; ++j) {
      each_part([&](int p) {
        const Part value = Part::load(in[j * stride], p);
        value.store(period[j], p);
        (value * Part::all(line.roots[j])).store(period[line.half + j], p);
      });
    }
    for (Index j = line.size; j < line.half; ++j) period[j] = period[line.half + j] = Value{};
    run_stages<false>(line, line.radices, line.half, period);
  }

  static void collect(Line<Real> line, Value* period, Value* out, Index stride) {
    run_stages<true>(line, line.radices, line.half, period);
    for (Index j = 0; j < line.size; ++j) {
      each_part([&](int p) {
        Part value = Part::load(period[j], p);
        value.add_product(Part::load(period[line.half + j], p), Part::all(line.roots[j]));
        value.swapped().store(out[j * stride], p);
      });
    }
  }

  template <bool transposed>
  static void run_stages(const Line<Real>& line, const int* radix, Index block, Value* period) {
    if (*radix == 0) return;
    if (transposed) run_stages<transposed>(line, radix + 1, block / *radix, period);
    if (*radix == 2) run_stage<2, transposed>(line, block, period);
    if (*radix == 3) run_stage<3, transposed>(line, block, period);
    if (*radix == 4) run_stage<4, transposed>(line, block, period);
    if (*radix == 5) run_stage<5, transposed>(line, block, period);
    if (!transposed) run_stages<transposed>(line, radix + 1, block / *radix, period);
  }

  template <int radix, bool transposed>
  static void run_stage(Line<Real> line, Index block, Value* period) {
    const Index gap = block / radix, blocks = 2 * line.half / block;
    for (Value* first = period; first < period + 2 * line.half; first += block) {
      butterfly<radix, false, false>(first, gap, line.roots, 0);
      for (Index j = 1; j < gap; ++j)
        butterfly<radix, transposed, !transposed>(first + j, gap, line.roots, j * blocks);
    }
  }

  template <int radix, bool turn_before, bool turn_after>
  [[gnu::always_inline]] static void butterfly(Value* values, Index gap,
                                               const std::complex<Real>* roots, Index turn) {
    for (int p = 0; p < lanes; p += Part::width) {
      Part x[radix];
#pragma GCC unroll 5
      for (int t = 0; t < radix; ++t) {
        x[t] = Part::load(values[t * gap], p);
        if (turn_before && t > 0) x[t] = x[t] * Part::all(roots[t * turn]);
      }
      small_transform(x);
#pragma GCC unroll 5
      for (int t = 0; t < radix; ++t) {
        if (turn_after && t > 0) x[t] = x[t] * Part::all(roots[t * turn]);
        x[t].store(values[t * gap], p);
      }
    }
  }

  [[gnu::always_inline]] static void mix(Part& plus, Part& minus, Part a, Part b) {
    plus = a + b;
    minus = a - b;
  }

  template <int radix> [[gnu::always_inline]] static void small_transform(Part (&x)[radix]) {
    Part sum, difference, inner_sum, inner_difference;
    if constexpr (radix == 2) {
      mix(x[0], x[1], x[0], x[1]);
    } else if constexpr (radix == 3) {
      constexpr auto sine = static_cast<Real>(0.86602540378443864676);
      mix(sum, difference, x[1], x[2]);
      mix(x[1], x[2], x[0] - sum * Real{0.5}, difference.times_minus_i() * sine);
      x[0] = x[0] + sum;
    } else if constexpr (radix == 4) {
      mix(sum, difference, x[0], x[2]);
      mix(inner_sum, inner_difference, x[1], x[3]);
      mix(x[0], x[2], sum, inner_sum);
      mix(x[1], x[3], difference, inner_difference.times_minus_i());
    } else {
      // The cosines and sines of one fifth of a turn, and of two fifths.
      constexpr auto cos1 = static_cast<Real>(0.30901699437494742410),
                     sin1 = static_cast<Real>(0.95105651629515357212),
                     cos2 = static_cast<Real>(-0.80901699437494742410),
                     sin2 = static_cast<Real>(0.58778525229247312917);
      mix(sum, difference, x[1], x[4]);
      mix(inner_sum, inner_difference, x[2], x[3]);
      mix(x[1], x[4], x[0] + sum * cos1 + inner_sum * cos2,
          (difference * sin1 + inner_difference * sin2).times_minus_i());
      mix(x[2], x[3], x[0] + sum * cos2 + inner_sum * cos1,
          (difference * sin2 - inner_difference * sin1).times_minus_i());
      x[0] = x[0] + sum + inner_sum;
    }
  }
};

template <class Real>
constexpr LineKernels<Real> line_kernels{Transform<Real>::forward, Transform<Real>::backward,
                                         Transform<Real>::convolve, Transform<Real>::whole};

} // namespace
} // namespace monoscat
