#include "data/samples.hpp"
#include "runtime/require.hpp"
#include "special/bessel.hpp"

#include <monoscat/data/reference.hpp>

namespace monoscat {
namespace {

/// Of its distance from the origin. A source this close to a receiver is the same antenna.
constexpr double same_place = 1e-6;

Complex incident_field(const Measurement& data, Index receiver, Index source) {
  const Vector place = data.receivers.coordinates.row(receiver),
               from = data.sources.coordinates.row(source);
  if (data.sources.far) return wave_factor(wave_number(data) * place.dot(from));
  const double distance = (place - from).norm();
  return distance > same_place * place.norm()
             ? fundamental_solution(wave_number(data), distance, dimension_of(data))
             : std::nan("");
}

} // namespace

Measurement subtract_reference(Measurement total, const ComplexMatrix& reference) {
  require_measurement(total);
  require(reference.rows() == total.values.rows() && reference.cols() == total.values.cols(),
          "the reference has ", reference.rows(), " x ", reference.cols(),
          " samples, but the measurement has ", total.values.rows(), " x ", total.values.cols());
  total.values -= reference;
  require_measurement(total);
  return total;
}

Measurement calibrate_by_reference(Measurement total, const ComplexMatrix& reference) {
  require(!total.receivers.far, "far receivers do not see the incident field, so a reference "
                                "cannot calibrate them: fit the factor instead");
  Measurement data = subtract_reference(std::move(total), reference);
  for (Index source = 0; source < reference.cols(); ++source) {
    for (Index receiver = 0; receiver < reference.rows(); ++receiver) {
      const Complex factor = incident_field(data, receiver, source) / reference(receiver, source);
      data.values(receiver, source) *= std::isnormal(std::abs(factor)) ? factor : std::nan("");
    }
  }
  require(measured_count(data) > 0, "the reference is zero or missing at every sample");
  return data;
}

} // namespace monoscat
