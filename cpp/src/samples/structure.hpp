// Tells independent errors from errors with a structure. Missing samples are zero here.
#pragma once

#include <monoscat/experiment/ports.hpp>
#include <functional>

namespace monoscat {

/// From errors without structure to what a fit would leave of them.
using Leftover = std::function<ComplexMatrix(const ComplexMatrix&)>;

/// The share of the errors' energy that has no structure. It is 1 unless there is clearly some. A fit
/// that takes many degrees of freedom gives its residual a structure of its own, and must say how.
double unstructured_share(const ComplexMatrix& errors, const Ports& receivers,
                          const Leftover& leftover = nullptr);

} // namespace monoscat
