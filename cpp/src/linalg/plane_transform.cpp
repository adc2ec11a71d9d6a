// Along the second axis, eight columns go in as real parts and the next eight as imaginary parts.
// Their spectra are parted by symmetry, and the half that is needed goes along the first axis.
#include "linalg/plane_transform.hpp"

#include "linalg/bundle.hpp"
#include "linalg/kernels.hpp"
#include "runtime/parallel.hpp"

#include <cstring>

namespace monoscat {
namespace {

constexpr Index strip = Index{2} * lane_count;

Index half_period(Index least) { return lane_count * fast_length((least + strip - 1) / strip); }

} // namespace

PlaneTransform::PlaneTransform(Index width, Index height)
    : axes_{LineTables(half_period(width)), LineTables(half_period(height))},
      blocks_(bundles_for(axes_[1].half + 1)), places_(period(1) + 1) {
  for (Index place = 0; place < period(1); ++place)
    places_[(axes_[1].signed_frequencies[place] + period(1)) % period(1)] = place;
}

std::array<int, 2> PlaneTransform::frequency(Index mode) const {
  const Index entry = mode / strip;
  return {axes_[0].signed_frequencies[entry % period(0)],
          static_cast<int>(entry / period(0) * lane_count + mode % lane_count)};
}

float PlaneTransform::scale(Index frequency) const {
  const double copies = frequency % axes_[1].half == 0 ? 1 : 2;
  return static_cast<float>(std::sqrt(copies / as_real(period(0) * period(1))) / 2);
}

Planes PlaneTransform::forward(const Planes& images) const {
  const Index width = period(0), height = period(1), strips = width / strip, count = images.cols();
  Planes modes(mode_count(), count);
  Bundle<float> columns(count * strips * height);
  parallel_for(count * strips, [&](Index task) {
    Lanes<float>* const line = &columns[task * height];
    for (Index y = 0; y < height; ++y)
      std::memcpy(line + y, &images(y * width + task % strips * strip, task / strips),
                  sizeof *line);
    kernels().single_lines.whole(axes_[1].line<float>(), false, line);
  });
  parallel_for(count * blocks_, [&](Index task) {
    const Index image = task / blocks_, first = task % blocks_ * lane_count;
    Bundle<float> rows(width, Lanes<float>{});
    for (Index lane = 0; lane < std::min<Index>(lane_count, height / 2 + 1 - first); ++lane) {
      const float factor = scale(first + lane);
      for (Index s = 0; s < strips; ++s) {
        const Lanes<float>* const line = &columns[(image * strips + s) * height];
        const Lanes<float>&up = line[places_[first + lane]],
              &down = line[places_[height - first - lane]];
        for (Index x = 0; x < lane_count; ++x) {
          Lanes<float>&left = rows[s * strip + x], &right = rows[s * strip + lane_count + x];
          left.real[lane] = factor * (up.real[x] + down.real[x]);
          left.imag[lane] = factor * (up.imag[x] - down.imag[x]);
          right.real[lane] = factor * (up.imag[x] + down.imag[x]);
          right.imag[lane] = factor * (down.real[x] - up.real[x]);
        }
      }
    }
    kernels().single_lines.whole(axes_[0].line<float>(), false, rows.data());
    std::memcpy(&modes(2 * first * width, image), rows.data(), width * sizeof(Lanes<float>));
  });
  return modes;
}

Planes PlaneTransform::backward(const Planes& modes) const {
  const Index width = period(0), height = period(1), strips = width / strip, count = modes.cols();
  Planes images(width * height, count);
  Bundle<float> columns(count * strips * height);
  parallel_for(count * blocks_, [&](Index task) {
    const Index image = task / blocks_, first = task % blocks_ * lane_count;
    Bundle<float> rows(width);
    std::memcpy(rows.data(), &modes(2 * first * width, image), width * sizeof(Lanes<float>));
    kernels().single_lines.whole(axes_[0].line<float>(), true, rows.data());
    for (Index lane = 0; lane < std::min<Index>(lane_count, height / 2 + 1 - first); ++lane) {
      const float factor = scale(first + lane);
      for (Index s = 0; s < strips; ++s) {
        Lanes<float>* const line = &columns[(image * strips + s) * height];
        Lanes<float>&up = line[places_[first + lane]], &down = line[places_[height - first - lane]];
        // At 0 and at the highest frequency, the two are one.
        up = down = Lanes<float>{};
        for (Index x = 0; x < lane_count; ++x) {
          const Lanes<float>&left = rows[s * strip + x], &right = rows[s * strip + lane_count + x];
          up.real[x] += factor * (left.real[lane] - right.imag[lane]);
          up.imag[x] += factor * (left.imag[lane] + right.real[lane]);
          down.real[x] += factor * (left.real[lane] + right.imag[lane]);
          down.imag[x] += factor * (right.real[lane] - left.imag[lane]);
        }
      }
    }
  });
  parallel_for(count * strips, [&](Index task) {
    Lanes<float>* const line = &columns[task * height];
    kernels().single_lines.whole(axes_[1].line<float>(), true, line);
    for (Index y = 0; y < height; ++y)
      std::memcpy(&images(y * width + task % strips * strip, task / strips), line + y,
                  sizeof *line);
  });
  return images;
}

} // namespace monoscat
