// The views of a sinogram as a fit takes them: checked, in single precision, and no more than it
// needs.
#pragma once

#include "geometry/cells.hpp"
#include "linalg/dense.hpp"

#include <monoscat/samples/sinogram.hpp>

namespace monoscat {

/// Waves that are tilted further from the optical axis are refused. It is the cosine of 75 degrees.
inline constexpr double least_cosine = 0.2588;

struct ViewPose {
  /// How far the object has turned.
  double angle;
  /// The wave's direction along the detector's columns, along its rows, and towards it.
  Eigen::Vector3d heading;
};

/// How the views were taken. A line detector is a camera with one row.
struct Microscope {
  int dimension;
  double k, pixel, distance, aperture;
  int binning;
  /// Along the columns and along the rows: the number of pixels, and the place of the first.
  std::array<Index, 2> pixels;
  std::array<double, 2> first;
  std::vector<ViewPose> views;
  bool turns;

  double wavelength() const;
  double extent(int axis) const { return pixel * static_cast<double>(pixels.at(axis)); }
  double middle(int axis) const { return first.at(axis) + (extent(axis) - pixel) / 2; }
  /// The sine of the largest angle between a wave and the optical axis.
  double largest_tilt() const;
  /// exp(i wave number x) on each pixel of an axis, with a column for each wave number.
  SingleMatrix plane_waves(int axis, const Vector& wave_numbers) const;
};

/// Throws InputError unless the sinogram is valid. Its values are not read.
Microscope microscope_of(const Sinogram& sinogram);

/// The largest cells on which the one-way model serves these views.
double largest_pitch(const Microscope& microscope);
/// All that the detector sees.
Bounds field_of_view(const Microscope& microscope);
/// Covers the bounds with the pixels that an image gets if the caller gives none.
Grid default_grid(Bounds bounds, const Microscope& microscope);
/// The sine by which the nearest wave misses an outline. Its normal has this component along y, and
/// this angle from x in the plane of the turn.
double grazing_gap(const Microscope& microscope, double height, double azimuth);
/// The share of all directions along which the views show an object's outline.
double coverage_of(const Microscope& microscope);

struct Holograms {
  Microscope microscope;
  /// As in a Sinogram. Each view is 1 at its border.
  SingleMatrix values;
  /// The magnitudes carry no information.
  bool phase_only = false;

  /// By column and row.
  Eigen::Map<SingleMatrix> view(Index number) {
    return {&values(0, number), microscope.pixels[0], microscope.pixels[1]};
  }
  Eigen::Map<const SingleMatrix> view(Index number) const {
    return {&values(0, number), microscope.pixels[0], microscope.pixels[1]};
  }
};

inline Index border_width(Index pixels) { return std::max<Index>(pixels / 16, 1); }

/// Calls visit(column, row) for the pixels at the border of a view.
template <class Visit> void for_each_border_pixel(Index columns, Index rows, const Visit& visit) {
  const Index across = border_width(columns), down = rows > 1 ? border_width(rows) : 0;
  for (Index row = 0; row < rows; ++row) {
    const bool whole = row < down || row >= rows - down;
    for (Index column = 0; column < columns; ++column) {
      if (!whole && column == across) column = std::max(column, columns - across);
      visit(column, row);
    }
  }
}

/// With the means of as many pixels as fit into this pitch.
Holograms binned(const Holograms& data, double pitch);
/// With the pixels that lie within these ranges along the columns and the rows.
Holograms cropped(const Holograms& data, const std::array<std::array<double, 2>, 2>& ranges);
Holograms with_views(const Holograms& data, const Cells& views);
/// With at most so many of the views, spread evenly over their list.
Holograms thinned(const Holograms& data, Index most);

/// The mean square of the white noise in a view, from its finest detail. NaN counts as missing.
double white_noise(const SingleMatrix& view);

} // namespace monoscat
