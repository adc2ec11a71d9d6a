// Unit vectors, one a row, and their angles in the plane.
#pragma once

#include <monoscat/geometry/directions.hpp>
#include <optional>
#include <vector>

namespace monoscat {

/// From 0 to 2 pi.
Vector angles_of(const Matrix& vectors);
Matrix unit_vectors(const Vector& angles);

using Permutation = std::vector<Index>;

/// The order in which the rows of `among` are those of `wanted`, if there is one.
std::optional<Permutation> match_vectors(const Matrix& wanted, const Matrix& among,
                                         double tolerance = 1e-6);

/// Whether the vectors lie evenly around the circle, in any order.
bool evenly_spaced(const Matrix& vectors);

/// Whether the weights sum to 2 pi in 2D, or 4 pi in 3D.
bool covers_sphere(const Vector& weights, int dimension);

} // namespace monoscat
