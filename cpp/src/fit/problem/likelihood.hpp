// How modelled samples are compared with measured ones.
#pragma once

#include "examine/magnitudes.hpp"
#include "fit/problem/errors.hpp"
#include "samples/nuisance.hpp"
#include <memory>

namespace monoscat {

/// A symmetric, semidefinite and real-linear map of weighted samples. Null is the identity.
using Curvature = std::function<SingleMatrix(const SingleMatrix&)>;

/// A likelihood at some modelled samples, with its own parameters at their best. If the samples
/// change by d, and w = diag(receiver_scales) d diag(source_scales), then `squared_misfit` changes
/// by about 2 Re <residual, w> + Re <w, curvature(w)>.
struct Comparison {
  /// Relative to the data's norm, with the cost of the likelihood's parameters.
  double squared_misfit;
  /// The part of that cost which is no reason for doubt.
  double excused;
  /// The factor that the data are taken to have.
  Complex gain;
  /// The modelled samples as the data would show them.
  ComplexMatrix samples;
  ComplexVector receiver_scales, source_scales;
  ComplexMatrix residual;
  Curvature curvature;
};

/// Compares one set of samples with their model.
class Likelihood {
public:
  virtual ~Likelihood() = default;
  virtual Comparison compare(const ComplexMatrix& modelled) const = 0;
  /// 1 for each sample that counts, else 0.
  virtual const Matrix& measured() const = 0;
  virtual SampleErrors errors() const = 0;
};

struct GainPrior {
  /// The factor on the model that the samples are expected to have.
  Complex expected = 1;
  /// Whether the gain may lie anywhere, and not only near that.
  bool free = false;
};

/// Complex samples d with Gaussian errors, and a gain g that is 1 unless it has a prior:
///   |g model - d|^2 / |d|^2 + stiffness |g / expected - 1|^2.
/// The gain is eliminated as in G. Golub and V. Pereyra, SIAM J. Numer. Anal. 10 (1973) 413.
std::shared_ptr<const Likelihood> gaussian_likelihood(const Measurement& data,
                                                      std::optional<GainPrior> gain);

/// The same from a rig with nuisance parameters s whose derivative is J: the least of
///   (|model + J s - d|^2 + variance s.precision.s) / |d|^2.
std::shared_ptr<const Likelihood> nuisance_likelihood(const Measurement& data,
                                                      const Nuisance& nuisance);

/// Magnitudes m of the total field with Gaussian errors, beside a known direct wave u:
///   | |u + model| - m |^2 / | |u| - m |^2.
std::shared_ptr<const Likelihood> magnitude_likelihood(const Magnitudes& data);

} // namespace monoscat
