// The two methods that the paper compares with, and the scores.
#pragma once

#include <monoscat/linear/plan.hpp>
#include <monoscat/samples/far_field.hpp>

namespace monoscat {

/// The minimiser of |V - sum of a_m S_m|_F^2 + weight |a|^2, in the region's L2 norm.
MONOSCAT_API Vector tikhonov(const Plan& plan, const ComplexMatrix& linearized, double weight,
                             const Progress& progress = {});

/// The logarithm of the reciprocal Picard sum of (F^H F)^(1/4) at the pixel centres.
MONOSCAT_API Vector factorization(const Plan& plan, const FarField& data,
                                  const Progress& progress = {});

/// The support of a logarithmic indicator: Otsu's threshold splits its values in two, and then
/// splits the upper class again. The top class is returned.
MONOSCAT_API Mask indicator_support(const Vector& indicator);

/// Intersection over union; 1 for two empty sets.
MONOSCAT_API double iou(const Mask& support, const Mask& truth);
/// |image - truth|_2 / |truth|_2.
MONOSCAT_API double relative_error(const Vector& image, const Vector& truth);

} // namespace monoscat
