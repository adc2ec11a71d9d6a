// Gaussian errors as a wide fit weighs them. Echoes count for less.
#pragma once

#include "experiment/enclosure.hpp"
#include "fit/problem/likelihood.hpp"

namespace monoscat {

/// As x + i y, the directions in which waves travel from the sources to a point; or with `leaving`,
/// from the point to the receivers.
ComplexVector headings(const Ports& antennas, const Vector& point, bool leaving);

class WideLikelihood final : public Likelihood {
public:
  /// The angles of scattering are seen from `center`.
  WideLikelihood(const Measurement& data, const Vector& center);

  Comparison compare(const ComplexMatrix& modelled) const override;
  const Matrix& measured() const override { return measured_; }
  SampleErrors errors() const override { return errors_; }

  /// The factor on each sample's squared error.
  const Matrix& weights() const { return weights_; }
  /// The squared misfit of a comparison, with the weights of the data themselves.
  double plain_misfit(const Comparison& comparison) const;

  /// Takes the same total fields, calibrated anew. False if the antennas have moved too far for
  /// that.
  bool follow(const Measurement& data);

private:
  Experiment experiment_;
  SampleErrors errors_;
  /// Zero where not measured.
  ComplexMatrix values_;
  Matrix measured_, own_weights_, weights_;
  /// The factors on the model's samples, for antennas that have moved.
  ComplexMatrix corrections_;
};

} // namespace monoscat
