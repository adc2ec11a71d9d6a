#include "samples/nuisance.hpp"

#include "runtime/numbers.hpp"

namespace monoscat {
namespace {

/// This share is added to the normal matrix's diagonal. It holds the parameters that do the same to
/// every sample.
constexpr double rounding = 1e-11;

} // namespace

ComplexVector SampleDerivatives::apply(const Vector& change) const {
  ComplexVector samples = ComplexVector::Zero(length(ends_) - 1);
  for (Index sample = 0; sample < samples.size(); ++sample)
    for_each_entry(sample, [&](const Entry& entry) {
      samples(sample) += entry.rate * change(entry.parameter);
    });
  return samples;
}

Vector SampleDerivatives::adjoint(const ComplexMatrix& samples, const Matrix& weights) const {
  Vector result = Vector::Zero(parameters_);
  for (Index sample = 0; sample < samples.size(); ++sample) {
    if (weights(sample) == 0) continue;
    const Complex value = weights(sample) * samples(sample);
    for_each_entry(sample,
                   [&](const Entry& entry) { result(entry.parameter) += dot(entry.rate, value); });
  }
  return result;
}

Matrix SampleDerivatives::normal(const Matrix& weights) const {
  Matrix result = Matrix::Zero(parameters_, parameters_);
  for (Index sample = 0; sample < weights.size(); ++sample) {
    if (weights(sample) == 0) continue;
    for_each_entry(sample, [&](const Entry& one) {
      const Complex rate = weights(sample) * one.rate;
      double* const column = &result(0, one.parameter);
      for_each_entry(sample,
                     [&](const Entry& other) { column[other.parameter] += dot(rate, other.rate); });
    });
  }
  return result;
}

Nuisance common_factor(const ComplexMatrix& field, double spread) {
  Nuisance nuisance{SampleDerivatives(2), Matrix::Identity(2, 2) / square(spread)};
  for (Index sample = 0; sample < field.size(); ++sample, nuisance.derivatives.next_sample()) {
    nuisance.derivatives.add(0, field(sample));
    nuisance.derivatives.add(1, imaginary_unit * field(sample));
  }
  return nuisance;
}

void hold_common_factor(Nuisance& nuisance, const ComplexMatrix& field, const Matrix& measured,
                        double spread) {
  const double size = field.cwiseProduct(measured).squaredNorm();
  if (!(size > 0)) return;
  for (const Complex part : {Complex(1), imaginary_unit}) {
    const Vector rates = nuisance.derivatives.adjoint(part * field, measured) / (size * spread);
    nuisance.precision += rates.lazyProduct(rates.transpose());
  }
}

NuisanceFit::NuisanceFit(const Nuisance& nuisance, Matrix scales, double noise)
    : derivatives_(nuisance.derivatives), scales_(std::move(scales)) {
  Matrix normal = derivatives_.normal(scales_.cwiseAbs2()) + square(noise) * nuisance.precision;
  normal.diagonal().array() += rounding * normal.diagonal().array() + 1e-200;
  factor_ = Cholesky(std::move(normal));
}

Vector NuisanceFit::change_for(const ComplexMatrix& residual) const {
  return factor_.solve(derivatives_.adjoint(residual, scales_));
}

ComplexMatrix NuisanceFit::effect_of(const Vector& change) const {
  return derivatives_.apply(change).reshaped(scales_.rows(), scales_.cols());
}

ComplexMatrix NuisanceFit::rest_of(const ComplexMatrix& residual) const {
  return residual - effect_of(change_for(residual)).cwiseProduct(scales_);
}

} // namespace monoscat
