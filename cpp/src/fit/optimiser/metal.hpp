// Reading the metal channel of a fit. No wave enters metal, so the data show only its skin.
#pragma once

#include "geometry/cells.hpp"

#include <monoscat/samples/far_field.hpp>

namespace monoscat {

/// A dielectric with this contrast may be standing in for metal, and is as complex an image.
inline constexpr double metallic_contrast = 4;

/// Whether the shares are those of walls. Faint ones stand in for some other material.
bool is_solid(const Vector& shares);

/// The pixels in the walls, and those that the walls enclose.
Mask conducting_pixels(const Grid& grid, const Vector& shares, const Grid& pixels,
                       Polarization polarization);

/// The same as one value a cell, which is positive in the metal. It can be interpolated.
Vector metal_depth(const Grid& grid, const Vector& shares, Polarization polarization);

} // namespace monoscat
