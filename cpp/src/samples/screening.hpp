// From a sinogram as it was recorded to holograms that a fit can take.
#pragma once

#include "samples/holograms.hpp"

namespace monoscat {

struct Screened {
  Holograms holograms;
  /// The pixels that were not measured, with the exact zeros; and the hot ones, which are left out.
  Index missing = 0, spikes = 0;
  /// The root mean square of the scattered over the incident field, and that of its white noise.
  double signal = 0, noise = 0;
};

/// Throws InputError if the sinogram is not valid, or has no phases. Empty views are left out.
Screened screen_views(const Sinogram& sinogram);

} // namespace monoscat
