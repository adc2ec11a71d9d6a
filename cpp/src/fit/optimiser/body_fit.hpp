// The simplest reading of a pixel image: a few homogeneous bodies.
#pragma once

#include "fit/optimiser/gauss_newton.hpp"

#include <optional>

namespace monoscat {

/// Turns the blobs of `fit` into bodies and fits those to the data, with contrasts from 1 to
/// the limit in magnitude. If they explain the data as well as the pixels did, extends the fit's
/// history and returns their image at the centres of the pixels. Metal is not read so.
std::optional<Vector> fit_bodies(const Misfit& data, Fit& fit);

} // namespace monoscat
