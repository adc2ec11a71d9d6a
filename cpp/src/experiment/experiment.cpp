#include "experiment/experiment.hpp"

#include "runtime/require.hpp"

namespace monoscat {
namespace {

constexpr Index max_antennas = 2048, max_pattern_order = 32;

void require_antennas(const Antennas& antennas, Index count, Index dimension, const char* name) {
  const Matrix& rows = antennas.coordinates;
  require(count <= max_antennas, count, " ", name, " are past the limit of ", max_antennas);
  require(rows.rows() == count && rows.cols() == dimension, "the ", name,
          " have the wrong shape: expected ", count, " x ", dimension, ", got ", rows.rows(), " x ",
          rows.cols());
  require(rows.allFinite(), "the ", name, " must be finite");
  const Vector& weights = antennas.weights;
  require(weights.size() == 0 ||
              (weights.size() == count && weights.allFinite() && weights.minCoeff() > 0),
          "the ", name, " need one positive weight each, or none");
  const ComplexMatrix& patterns = antennas.patterns;
  require(patterns.size() == 0 || (!antennas.far && dimension == 2), "only near ", name,
          " in 2D can have patterns");
  require(patterns.size() == 0 ||
              (patterns.rows() == count && patterns.cols() % 2 == 1 &&
               patterns.cols() / 2 <= max_pattern_order && patterns.allFinite()),
          "the patterns of the ", name,
          " need one finite row each, with the orders from -M to M, where M is at most ",
          max_pattern_order);
  for (Index i = 0; i < count && antennas.far; ++i)
    require(std::abs(rows.row(i).norm() - 1) < 1e-6, "far ", name, " must be unit vectors");
}

} // namespace

Experiment experiment_of(const Measurement& data) {
  return {{data.k, data.attenuation}, data.sources, data.receivers, data.polarization};
}

Experiment far_experiment(double k, const Directions& directions, Polarization polarization) {
  const Antennas antennas{true, directions.vectors(), directions.weights()};
  return {k, antennas, antennas, polarization};
}

Measurement simulated_measurement(const Experiment& experiment, ComplexMatrix samples) {
  Measurement data{experiment.k.real(), experiment.sources, experiment.receivers,
                   std::move(samples)};
  data.attenuation = experiment.k.imag();
  data.polarization = experiment.polarization;
  data.convention_known = data.polarization_known = true;
  return data;
}

void require_polarization(Polarization polarization, int dimension) {
  require(polarization == Polarization::tm || dimension == 2,
          "the polarization 'te' is for cylinders, and so only for 2D: in 3D the waves are scalar");
}

void require_density(double density, const Experiment& experiment) {
  require_positive(density, "the density");
  require(density == 1 || experiment.polarization == Polarization::tm,
          "a density is for sound, but the polarization 'te' is for electromagnetic waves");
  require(density == 1 || experiment.dimension() == 2,
          "a density is only for 2D: in 3D it is taken to be that of the host");
}

void require_experiment(const Experiment& experiment, Index rows, Index columns) {
  require_host(experiment.k);
  require(experiment.k.imag() == 0 || !experiment.receivers.far,
          "a complex k needs a near field: in a lossy host no wave reaches the far field");
  require(rows > 0 && columns > 0, "there are no samples without a source and a receiver");
  const int dimension = experiment.dimension();
  require(dimension == 2 || dimension == 3, "the receivers need 2 or 3 columns, got ", dimension);
  require_polarization(experiment.polarization, dimension);
  require_antennas(experiment.receivers, rows, dimension, "receivers");
  require_antennas(experiment.sources, columns, dimension, "sources");
  for (const Antennas* side : {&experiment.receivers, &experiment.sources})
    if (!side->far) require_within_reach(experiment.k.real(), side->coordinates, "antennas");
}

void require_experiment(const Experiment& experiment) {
  require_experiment(experiment, experiment.receiver_count(), experiment.source_count());
}

Matrix near_places(const Experiment& experiment) {
  Matrix places(0, experiment.dimension());
  for (const Antennas* side : {&experiment.sources, &experiment.receivers}) {
    if (side->far) continue;
    places.conservativeResize(places.rows() + side->coordinates.rows(), Eigen::NoChange);
    places.bottomRows(side->coordinates.rows()) = side->coordinates;
  }
  return places;
}

bool holds_antenna(const Grid& grid, const Experiment& experiment) {
  const Matrix places = near_places(experiment);
  const Eigen::Map<const Matrix> edges(grid.region().data(), 2, grid.dimension());
  for (const auto place : places.rowwise())
    if ((place.array() >= edges.row(0).array() && place.array() <= edges.row(1).array()).all())
      return true;
  return false;
}

void require_region(const Experiment& experiment, const Grid& grid) {
  require_same_dimension(grid.dimension(), experiment.dimension());
  require(!holds_antenna(grid, experiment),
          "an antenna stands inside the region: make the region smaller");
}

bool same_experiment(const Experiment& a, const Experiment& b, double tolerance) {
  const auto same = [&](const Antennas& one, const Antennas& other) {
    const Matrix &x = one.coordinates, &y = other.coordinates;
    return one.far == other.far && x.rows() == y.rows() && x.cols() == y.cols() &&
           x.isApprox(y, tolerance) && one.patterns.cols() == other.patterns.cols() &&
           (one.patterns.size() == 0 || one.patterns.isApprox(other.patterns, tolerance));
  };
  return std::abs(a.k - b.k) <= tolerance * a.k.real() && a.polarization == b.polarization &&
         same(a.sources, b.sources) && same(a.receivers, b.receivers);
}

} // namespace monoscat
