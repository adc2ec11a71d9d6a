// Which doubts are raised before an image is made, and which after it.
#pragma once

#include "pipeline/prepare.hpp"
#include "verdict/verdict.hpp"

#include <monoscat/result.hpp>

namespace monoscat {

struct EarlyDoubts {
  Doubts told;
  /// The doubts about the aperture, if the posterior of a fit will show better whether it is
  /// enough.
  Doubts waiting;
};

/// Whether the settings, the data and the region suit each other.
EarlyDoubts judge_before(const Request& request, const Prepared& prepared);

/// Whether an object suits the sign of q_min and the theory of a linear method. It has its factors.
Doubts judge_assumptions(const Request& request, const Examined& examined);

/// Whether the image of an object is empty; and if its fit has failed, what in the data may be why.
Doubts judge_after(const Request& request, const Examined& examined, const Grid& grid,
                   const Result& image, const Doubts& earlier);

} // namespace monoscat
