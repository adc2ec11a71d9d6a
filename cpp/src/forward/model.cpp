#include "forward/model.hpp"

#include "linalg/dense.hpp"

namespace monoscat {

ComplexMatrix Sensitivity::apply(const Vector& change) const {
  return complex_product(receiver_fields.conjugate(), change.asDiagonal() * source_fields,
                         Form::adjoint_left);
}

Vector Sensitivity::adjoint(const ComplexMatrix& samples) const {
  return complex_product(receiver_fields, samples.conjugate())
      .cwiseProduct(source_fields)
      .real()
      .rowwise()
      .sum();
}

} // namespace monoscat
