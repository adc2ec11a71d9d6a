#include "experiment/enclosure.hpp"
#include "rig/layout.hpp"
#include "runtime/require.hpp"
#include "samples/direct_wave.hpp"
#include "samples/missing.hpp"
#include "samples/random_errors.hpp"
#include "samples/samples.hpp"

namespace monoscat {
namespace {

/// Keeps these numbers apart from those of the noise with the same seed.
constexpr std::uint64_t stream = 0x9e3779b97f4a7c15;

/// Moves and shapes the antennas, and returns their gains.
ComplexVector disturb(Ports& antennas, const Vector& center, const RigErrors& errors,
                      std::uint64_t seed) {
  const Index count = antennas.count(), dimension = antennas.coordinates.cols();
  const ComplexMatrix random = gaussian_matrix(count, 1 + dimension, seed);
  if (!antennas.far && errors.directivity > 0) {
    const ComplexVector turns = boresights(antennas, center).unaryExpr(&cis);
    antennas.patterns.resize(count, 3);
    antennas.patterns << errors.directivity / 4 * turns,
        ComplexVector::Constant(count, 1 - errors.directivity / 2),
        errors.directivity / 4 * turns.conjugate();
  }
  if (!antennas.far)
    antennas.coordinates +=
        errors.position * std::sqrt(2 / as_real(dimension)) * random.rightCols(dimension).real();
  return (errors.gain * random.col(0)).array().exp();
}

} // namespace

Rig with_errors(const Measurement& stated, const RigErrors& errors) {
  require_experiment(stated);
  require(!stated.receivers.far, "the errors of a rig need receivers with positions");
  require_non_negative(errors.gain, "the error of the gains");
  require_non_negative(errors.position, "the error of the positions");
  require(errors.directivity >= 0 && errors.directivity <= 1,
          "the directivity must be from 0 to 1, got ", errors.directivity);
  require(errors.directivity == 0 || stated.dimension() == 2, "only 2D antennas are directive");

  const Vector center = rig_center(stated);
  Rig rig{stated.k.real(), stated.sources, stated.receivers, {}, {}};
  rig.receiver_gains = disturb(rig.receivers, center, errors, errors.seed ^ stream);
  rig.source_gains = disturb(rig.sources, center, errors, errors.seed ^ ~stream);
  for (const auto [receiver, source] : transceivers_of(stated)) {
    rig.source_gains(source) = rig.receiver_gains(receiver);
    rig.sources.coordinates.row(source) = rig.receivers.coordinates.row(receiver);
    if (errors.directivity > 0)
      rig.sources.patterns.row(source) = rig.receivers.patterns.row(receiver);
  }
  return rig;
}

Measurement as_recorded(Measurement stated, const Rig& rig, const ComplexMatrix& scattered) {
  const Experiment experiment = experiment_with(rig, stated);
  require_experiment(experiment, scattered.rows(), scattered.cols());
  require(rig.receiver_gains.size() == scattered.rows() &&
              rig.source_gains.size() == scattered.cols() && !rig.receivers.far,
          "the rig needs near receivers, and one gain for each receiver and each source");
  const ComplexMatrix gains = gains_of(rig);
  stated.recording.reference = gains.cwiseProduct(direct_wave(experiment));
  stated.values = stated.recording.reference.array().isNaN().select(stated.recording.reference,
                                                                    gains.cwiseProduct(scattered));
  stated.recording.reference_measured = true;
  stated.recording.calibration = Calibration::antennas;
  require_measurement(stated);
  return stated;
}

} // namespace monoscat
