// Tells independent errors from errors with a structure. Missing samples are zero here.
#pragma once

#include <functional>
#include <monoscat/experiment/ports.hpp>

namespace monoscat {

/// A fit gives its residual a structure of its own.
struct Projection {
  using Leftover = std::function<ComplexMatrix(const ComplexMatrix&)>;
  /// The degrees of freedom that it takes.
  double used = 0;
  /// From errors without structure to what it would leave of them. It may be null.
  Leftover leftover = nullptr;
};

/// The share of the errors' energy that has no structure. It is 1 unless there is clearly some.
double unstructured_share(const ComplexMatrix& errors, const Ports& receivers,
                          const Projection& fit = {});

} // namespace monoscat
