// The plain data in which the kernels take one plane of a volume at a time. A plane is cut into
// strips of 16 columns, which the lanes of a register transform side by side.
#pragma once

#include "linalg/lanes.hpp"

namespace monoscat {

inline constexpr int strip_width = 16;
/// One row of a strip.
using StripRow = Lanes<float, strip_width>;

/// A periodic plane. In space it is stored strip by strip, and its spectrum is stored transposed.
struct Sheet {
  /// The transforms from row to row, and along a row.
  Line<float> down, across;
  /// If set, the sheet is one long line, folded into a single strip. They have a factor a row.
  const StripRow* twiddles;
  /// Only the first rows and strips hold anything in space.
  std::ptrdiff_t rows, strips;
};

/// A complex image in space, row by row. Without `imag` it is real.
struct Parts {
  float *real, *imag;
};

/// One slice of a medium, as a wave of the one-way model meets it.
struct Screen {
  /// The contrast. The way back replaces it by the gradient.
  Parts contrast;
  /// The slice's thickness times the wave number, and the cosine of the wave's tilt.
  float thickness, cosine;
  /// The total field in the slice, which the way there writes and the way back reads.
  StripRow* field;
  bool backward;
};

/// The free space from one slice to the next, with a value for each mode of the sheet.
struct Gap {
  /// The factor on the waves that a slice sends out.
  const float* obliquity;
  const StripRow* propagator;
  bool backward;
};

/// The pointwise part of an iteration for total variation within limits, on a periodic box. Every
/// array but `weights` and `inside` has one volume for each channel.
struct EdgeSplit {
  /// From the slowest axis to the fastest, whose length is a multiple of the strips' width.
  std::ptrdiff_t size[3], channels;
  const float *image, *load, *weights, *inside;
  /// For each axis the differences, and then the values; each plus its scaled multiplier.
  float* states[4];
  /// What the differences along each axis are drawn towards, and the next right-hand side.
  float *pulls[3], *right;
  /// A slope is shrunk by `threshold` times its weight. Below `gentle` its cost is quadratic.
  float threshold, gentle;
  /// The factors with which the states gain the image, and lose their projections.
  float advance, relaxation;
  /// How firmly the differences, and the values, are tied to the image.
  float slope_tie, value_tie;
  float lower[2], upper[2];
};

struct SheetKernels {
  /// Between an image and its spectrum. Nothing is normalised. `scratch` holds one sheet.
  void (*transform)(const Sheet&, bool backward, Parts image, StripRow* spectrum,
                    StripRow* scratch);
  /// Transforms the line through a stack of spectra, multiplies it, and transforms it back.
  void (*filter_line)(const Line<float>&, const float* symbol, StripRow* first,
                      std::ptrdiff_t stride, StripRow* scratch);
  /// `halfway` is transformed from row to row only. A screen turns that of the scattered field into
  /// that of the slice's sources, and a gap adds those to `spectrum` and does the reverse.
  void (*cross_screen)(Sheet, Screen, StripRow* halfway);
  void (*cross_gap)(Sheet, Gap, StripRow* halfway, StripRow* spectrum, StripRow* scratch);
  /// The two passes over one row of the box. All rows must be shrunk before any is gathered.
  void (*shrink_row)(const EdgeSplit&, std::ptrdiff_t row);
  void (*gather_row)(const EdgeSplit&, std::ptrdiff_t row);
};

} // namespace monoscat
