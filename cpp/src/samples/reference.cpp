#include "runtime/options.hpp"
#include "runtime/require.hpp"
#include "samples/direct_wave.hpp"
#include "samples/missing.hpp"
#include "samples/samples.hpp"

#include <monoscat/samples/reference.hpp>

namespace monoscat {

Measurement subtract_reference(Measurement total, const ComplexMatrix& reference) {
  require_measurement(total);
  require(reference.rows() == total.values.rows() && reference.cols() == total.values.cols(),
          "the reference has ", reference.rows(), " x ", reference.cols(),
          " samples, but the measurement has ", total.values.rows(), " x ", total.values.cols());
  Measurement empty = total;
  empty.values = reference;
  total = without_zeros(std::move(total));
  total.recording.reference = without_zeros(std::move(empty)).values;
  total.recording.reference_measured = true;
  total.values -= total.recording.reference;
  require_measurement(total);
  return total;
}

Measurement subtract_direct_wave(Measurement total) {
  require_measurement(total);
  require(!total.receivers.far,
          "far receivers do not see the incident field, so their samples cannot be total fields");
  const ComplexMatrix wave = direct_wave(total);
  total = subtract_reference(std::move(total), wave);
  total.recording.reference_measured = false;
  return total;
}

Measurement calibrate_by_reference(Measurement total, const ComplexMatrix& reference) {
  total.recording.calibration = Calibration::none;
  return with_calibration(subtract_reference(std::move(total), reference), Calibration::reference);
}

Measurement with_calibration(Measurement data, Calibration calibration) {
  require_measurement(data);
  const bool scaled = data.recording.calibration == Calibration::reference,
             to_scale = calibration == Calibration::reference;
  if (scaled != to_scale) {
    require(!data.receivers.far, "far receivers do not see the incident field, so a reference "
                                 "cannot calibrate them: fit the factor instead");
    require(has_measured_reference(data),
            "the calibration 'reference' needs a measurement without the object, ",
            options::reference);
    const ComplexMatrix wave = direct_wave(data);
    data.values.array() *= (to_scale ? wave.cwiseQuotient(data.recording.reference)
                                     : data.recording.reference.cwiseQuotient(wave))
                               .array()
                               .unaryExpr([](Complex factor) {
                                 return std::isnormal(std::abs(factor)) ? factor : std::nan("");
                               });
    require(measured_count(data) > 0, "the reference is zero or missing at every sample");
  }
  data.recording.calibration = calibration;
  require_measurement(data);
  return data;
}

} // namespace monoscat
