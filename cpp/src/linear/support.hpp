#pragma once

#include <monoscat/types.hpp>

namespace monoscat {

/// Less than this share of an image's or a far field's norm with one sign may be ripples.
inline constexpr double least_other_sign = 0.1;

/// The absorption may be empty.
inline ComplexVector complex_contrast(const Vector& image, const Vector& absorption) {
  ComplexVector contrast = image;
  if (absorption.size() > 0) contrast.imag() = absorption;
  return contrast;
}

/// The support of an image of the contrast. For that of an indicator, see indicator_support.
inline Mask contrast_support(const Vector& image, double q_min) {
  return image.array().abs() > std::abs(q_min) / 2;
}

/// The same for any material. All but the image may be empty.
inline Mask material_support(const Vector& image, const Vector& absorption, const Mask& conducting,
                             const Vector& density, double q_min) {
  Vector squares = image.cwiseAbs2();
  if (absorption.size() > 0) squares += absorption.cwiseAbs2();
  if (density.size() > 0) squares.array() += (density.array() - 1).square();
  const Mask support = contrast_support(squares.cwiseSqrt(), q_min);
  return conducting.size() > 0 ? Mask(support.array() || conducting.array()) : support;
}

} // namespace monoscat
