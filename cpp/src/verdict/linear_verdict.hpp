// The doubts about the linear methods, which assume a real contrast of one sign.
#pragma once

#include "linear/image.hpp"
#include "verdict/verdict.hpp"

namespace monoscat {

/// Whether the theory of the method covers these waves.
Doubts judge_theory(const Measurement& data, Method method);
/// Whether the data have the sign of q_min.
Doubts judge_sign(const FarField& data, double q_min);
/// Whether the data show both signs; and if they do not, whether theirs is that of q_min.
Doubts judge_signs(const FarField& data, double q_min);

/// Whether the plan has the modes that its region needs.
Doubts judge_modes(const Plan& plan);
/// A note, where modes would save most of the time.
std::optional<std::string> advise_modes(const Plan& plan, Method method);

/// Whether the method's model or its indicator can be trusted for these data. `with_level` makes
/// the image again for another noise level, and may be null.
Doubts judge_linear_image(const LinearImage& image, const FarField& data, Method method,
                          const std::function<LinearImage(double)>& with_level);

} // namespace monoscat
