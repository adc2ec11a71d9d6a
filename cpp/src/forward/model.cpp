#include "forward/model.hpp"

#include "linalg/dense.hpp"

namespace monoscat {

ComplexMatrix Sensitivity::source_fields() const { return complex_product(fields, source_mix); }

ComplexMatrix Sensitivity::receiver_fields() const { return complex_product(fields, receiver_mix); }

ComplexMatrix Sensitivity::apply(const Vector& change) const {
  const ComplexMatrix reactions =
      complex_product(change.asDiagonal() * fields.conjugate(), fields, Form::adjoint_left);
  return complex_product(receiver_mix.transpose(), complex_product(reactions, source_mix));
}

Vector Sensitivity::adjoint(const ComplexMatrix& samples) const {
  const ComplexMatrix weights = complex_product(complex_product(receiver_mix, samples.conjugate()),
                                                source_mix, Form::transpose_right);
  return complex_product(fields, weights).cwiseProduct(fields).real().rowwise().sum();
}

} // namespace monoscat
