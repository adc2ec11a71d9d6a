#include "geometry/angles.hpp"
#include "runtime/require.hpp"
#include "samples/samples.hpp"

#include <monoscat/samples/conventions.hpp>
#include <numeric>

namespace monoscat {
namespace {

/// In radians. Angles nearer than this are one angle, rounded in two ways.
constexpr double same_angle = 1e-5;

void normalize(Measurement& data, Normalization normalization) {
  if (normalization == Normalization::colton_kress) {
    data.values *=
        data.dimension() == 2 ? std::sqrt(8 * pi * data.k.real()) * cis(-pi / 4) : 4 * pi;
  } else if (normalization == Normalization::operator_matrix) {
    const std::optional<Measurement> ordered = on_common_rule(data);
    if (!ordered)
      throw InputError("the normalization 'operator' needs the same even angles on both sides");
    data.sources = ordered->sources;
    data.receivers = ordered->receivers;
    const Vector unweight = scales_of(data.sources).cwiseInverse();
    data.values = unweight.asDiagonal() * ordered->values * unweight.asDiagonal();
  }
}

/// Turns each column's receivers by its source's angle. Places that a column lacks get NaN.
void make_receivers_absolute(Measurement& data) {
  require(data.dimension() == 2, "relative_receivers applies only to 2D data");
  const Matrix& places = data.receivers.coordinates;
  const Vector observed = angles_of(places), incident = angles_of(data.sources.coordinates),
               radii = data.receivers.far ? Vector::Ones(places.rows())
                                          : Vector(places.rowwise().norm());
  const Index rows = observed.size();
  std::vector<double> turned(data.values.size());
  for (Index i = 0; i < length(turned); ++i)
    turned[i] =
        std::fmod(observed(i % rows) + incident(i / rows) + same_angle, 2 * pi) - same_angle;
  std::vector<Index> order(turned.size()), row_of(turned.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](Index a, Index b) { return turned[a] < turned[b]; });
  std::vector<double> angles, distances;
  Index first_at_angle = 0;
  for (Index i = 0; i < length(order); ++i) {
    if (i > 0 && turned[order[i]] - turned[order[i - 1]] > same_angle)
      first_at_angle = length(angles);
    const double radius = radii(order[i] % rows);
    Index row = first_at_angle;
    while (row < length(angles) && std::abs(distances[row] - radius) > same_angle * radius) ++row;
    if (row == length(angles)) {
      require(row < Directions::max_size,
              "relative receivers stand at more places than the limit of ", Directions::max_size);
      angles.push_back(turned[order[i]]);
      distances.push_back(radius);
    }
    row_of[order[i]] = row;
  }

  ComplexMatrix absolute = ComplexMatrix::Constant(length(angles), incident.size(), std::nan(""));
  for (Index i = 0; i < length(turned); ++i) absolute(row_of[i], i / rows) = data.values(i);
  data.values = std::move(absolute);
  data.receivers = {data.receivers.far,
                    Eigen::Map<const Vector>(distances.data(), length(angles)).asDiagonal() *
                        unit_vectors(Eigen::Map<const Vector>(angles.data(), length(angles))),
                    {}};
  data.sources.weights = {};
}

void reverse_plane_waves(Measurement& data) {
  require(data.sources.far, "source_positions applies to plane waves, not to line sources");
  Matrix& directions = data.sources.coordinates;
  const auto opposite = data.receivers.far ? match_vectors(-directions, directions) : std::nullopt;
  if (opposite) {
    // A quadrature rule stays one.
    data.values = data.values(all, *opposite).eval();
    return;
  }
  require(data.dimension() == 2 || !data.receivers.far,
          "source_positions needs directions that include their opposites");
  // A study's table knows its data by these very bits, which negating the vectors would change.
  directions = data.receivers.far || data.dimension() == 3
                   ? Matrix(-directions)
                   : unit_vectors(angles_of(directions).array() + pi);
}

/// Mirrors the antennas in the x axis if they count clockwise, and then turns them.
void move_around(Ports& antennas, bool clockwise, double degrees) {
  if (!clockwise && degrees == 0) return;
  require(antennas.coordinates.cols() == 2, "clockwise angles and offsets apply only to 2D data");
  require(std::isfinite(degrees), "the receivers' offset must be finite");
  for (auto place : antennas.coordinates.rowwise()) {
    const Complex moved =
        Complex(place(0), clockwise ? -place(1) : place(1)) * cis(degrees * pi / 180);
    place << moved.real(), moved.imag();
  }
  ComplexMatrix& patterns = antennas.patterns;
  if (clockwise) patterns.rowwise().reverseInPlace();
  for (Index column = 0; column < patterns.cols(); ++column)
    patterns.col(column) *= cis(as_real(patterns.cols() / 2 - column) * degrees * pi / 180);
}

/// The values and the antennas alone.
Measurement converted(Measurement data, const Conventions& conventions) {
  if (conventions.conjugate) data.values = data.values.conjugate();
  data.values *= conventions.scale;
  normalize(data, conventions.normalization);
  move_around(data.receivers, conventions.clockwise_receivers, conventions.receiver_offset_degrees);
  move_around(data.sources, conventions.clockwise_sources, 0);
  if (conventions.relative_receivers) make_receivers_absolute(data);
  if (conventions.source_positions) reverse_plane_waves(data);
  return data;
}

} // namespace

Measurement convert(Measurement data, const Conventions& conventions) {
  require_measurement(data);
  const double size = std::abs(conventions.scale);
  require(std::isfinite(size) && size > 0,
          "the scale must be finite and not zero, got a modulus of ", size);
  require(data.receivers.far || conventions.normalization == Normalization::native,
          "a normalization applies only to far fields");
  for (ComplexMatrix* kept : {&data.recording.reference, &data.recording.calibrator_values})
    if (kept->size() > 0) *kept = converted({data, *kept}, conventions).values;
  Certainty& certain = data.certain;
  certain.time_factor = certain.time_factor || conventions.conjugate;
  certain.scale = certain.scale || conventions.scale != 1.0;
  certain.order = certain.order || changes_order(conventions);
  return converted(std::move(data), conventions);
}

} // namespace monoscat
