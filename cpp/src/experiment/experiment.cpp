#include "experiment/experiment.hpp"

#include "runtime/require.hpp"

namespace monoscat {
namespace {

constexpr Index max_ports = 2048, max_pattern_order = 32;

void require_ports(const Ports& ports, Index count, Index dimension, const char* name) {
  const Matrix& rows = ports.coordinates;
  require(count <= max_ports, count, " ", name, " are past the limit of ", max_ports);
  require(rows.rows() == count && rows.cols() == dimension, "the ", name,
          " have the wrong shape: expected ", count, " x ", dimension, ", got ", rows.rows(), " x ",
          rows.cols());
  require(rows.allFinite(), "the ", name, " must be finite");
  const Vector& weights = ports.weights;
  require(weights.size() == 0 ||
              (weights.size() == count && weights.allFinite() && weights.minCoeff() > 0),
          "the ", name, " need one positive weight each, or none");
  const ComplexMatrix& patterns = ports.patterns;
  require(patterns.size() == 0 || (!ports.far && dimension == 2), "only near ", name,
          " in 2D can have patterns");
  require(patterns.size() == 0 ||
              (patterns.rows() == count && patterns.cols() % 2 == 1 &&
               patterns.cols() / 2 <= max_pattern_order && patterns.allFinite()),
          "the patterns of the ", name,
          " need one finite row each, with the orders from -M to M, where M is at most ",
          max_pattern_order);
  for (Index i = 0; i < count && ports.far; ++i)
    require(std::abs(rows.row(i).norm() - 1) < 1e-6, "far ", name, " must be unit vectors");
}

} // namespace

ComplexMatrix Background::direct_wave(Complex k, const Ports& sources,
                                      const Ports& receivers) const {
  require(receivers.patterns.size() == 0,
          "this background gives no direct wave for receivers with patterns");
  return fields(k, sources, receivers.coordinates);
}

void require_uniform(const Experiment& experiment, const std::string& work) {
  require(is_uniform(experiment), work, " needs the uniform background");
}

Ports reversed(Ports ports) {
  if (ports.far) ports.coordinates *= -1;
  return ports;
}

Ports single_port(const Ports& ports, Index port) {
  Ports single{ports.far, ports.coordinates.row(port)};
  if (ports.patterns.size() > 0) single.patterns = ports.patterns.row(port);
  return single;
}

Experiment far_experiment(double k, const Directions& directions, Polarization polarization) {
  const Ports ports{true, directions.vectors(), directions.weights()};
  return {k, ports, ports, polarization};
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
  require(experiment.background != nullptr, "the background must not be null");
  require(experiment.k.imag() == 0 || !experiment.receivers.far,
          "a complex k needs a near field: in a lossy host no wave reaches the far field");
  require(rows > 0 && columns > 0, "there are no samples without a source and a receiver");
  const int dimension = experiment.dimension();
  require(dimension == 2 || dimension == 3, "the receivers need 2 or 3 columns, got ", dimension);
  require_polarization(experiment.polarization, dimension);
  require_ports(experiment.receivers, rows, dimension, "receivers");
  require_ports(experiment.sources, columns, dimension, "sources");
  for (const Ports* side : {&experiment.receivers, &experiment.sources})
    if (!side->far) require_within_reach(experiment.k.real(), side->coordinates, "antennas");
}

void require_experiment(const Experiment& experiment) {
  require_experiment(experiment, experiment.receivers.count(), experiment.sources.count());
}

Matrix near_places(const Experiment& experiment) {
  Matrix places(0, experiment.dimension());
  for (const Ports* side : {&experiment.sources, &experiment.receivers}) {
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
  const auto same = [&](const Ports& one, const Ports& other) {
    const Matrix &x = one.coordinates, &y = other.coordinates;
    return one.far == other.far && x.rows() == y.rows() && x.cols() == y.cols() &&
           x.isApprox(y, tolerance) && one.patterns.cols() == other.patterns.cols() &&
           (one.patterns.size() == 0 || one.patterns.isApprox(other.patterns, tolerance));
  };
  return std::abs(a.k - b.k) <= tolerance * a.k.real() && a.polarization == b.polarization &&
         a.background == b.background && same(a.sources, b.sources) &&
         same(a.receivers, b.receivers);
}

} // namespace monoscat
