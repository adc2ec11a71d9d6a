#include "fit/wide/wide_likelihood.hpp"

#include "runtime/numbers.hpp"
#include "samples/direct_wave.hpp"
#include "samples/missing.hpp"

namespace monoscat {
namespace {

/// A sample's weight is the squared cosine of half its angle of scattering, plus this. Within a
/// ring, that makes the Hessian nearly the same everywhere.
constexpr double echo_weight = 0.2;
/// In radians. Antennas that move less keep their waves.
constexpr double slight_shift = 0.1;

} // namespace

ComplexVector headings(const Ports& antennas, const Vector& point, bool leaving) {
  Matrix ways = antennas.coordinates;
  if (!antennas.far)
    ways = (leaving ? 1 : -1) * (ways.rowwise() - point.transpose()).rowwise().normalized();
  return ways.col(0) + imaginary_unit * ways.col(1);
}

WideLikelihood::WideLikelihood(const Measurement& data, const Vector& center)
    : experiment_(data), errors_(errors_of(data, true)), values_(or_zero(data.values)),
      measured_(measured_mask(data)),
      own_weights_(weighted_samples(data).normalized().scales().cwiseAbs2()),
      corrections_(ComplexMatrix::Ones(values_.rows(), values_.cols())) {
  const Matrix cosines = headings(data.receivers, center, true)
                             .lazyProduct(headings(data.sources, center, false).adjoint())
                             .real();
  weights_ = own_weights_.array() * ((1 + cosines.array()) / 2 + echo_weight);
  weights_ /= weights_.cwiseProduct(values_.cwiseAbs2()).sum();
}

Comparison WideLikelihood::compare(const ComplexMatrix& modelled) const {
  const ComplexMatrix samples = modelled.cwiseProduct(corrections_), errors = samples - values_;
  return {errors.cwiseAbs2().cwiseProduct(weights_).sum(),
          0,
          1,
          samples,
          ComplexVector::Ones(samples.rows()),
          ComplexVector::Ones(samples.cols()),
          errors.cwiseProduct(weights_).cwiseProduct(corrections_.conjugate()),
          [this](const SingleMatrix& change) -> SingleMatrix {
            return change.cwiseProduct(
                weights_.cwiseProduct(corrections_.cwiseAbs2()).cast<float>());
          }};
}

double WideLikelihood::plain_misfit(const Comparison& comparison) const {
  return (comparison.samples - values_).cwiseAbs2().cwiseProduct(own_weights_).sum();
}

// The scattered field is mostly a multiple of the direct wave, and moves with that.
bool WideLikelihood::follow(const Measurement& data) {
  if (data.k.real() * (near_places(data) - near_places(experiment_)).rowwise().norm().maxCoeff() >
      slight_shift)
    return false;
  values_ = or_zero(data.values);
  corrections_ = direct_wave(data).cwiseQuotient(direct_wave(experiment_));
  corrections_ = corrections_.array().isFinite().select(corrections_, 1);
  return true;
}

} // namespace monoscat
