#pragma once

#include <monoscat/types.hpp>

namespace monoscat {

/// The support of an image of the contrast. For that of an indicator, see indicator_support.
inline Mask contrast_support(const Vector& image, double q_min) {
  return image.array().abs() > std::abs(q_min) / 2;
}

} // namespace monoscat
