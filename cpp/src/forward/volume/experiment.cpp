#include "forward/volume/experiment.hpp"

#include "linalg/dense.hpp"
#include "runtime/parallel.hpp"
#include "special/bessel.hpp"

namespace monoscat {

Experiment::Experiment(const Grid& grid, double k, const Antennas& sources,
                       const Antennas& receivers)
    : green_(grid, k), cell_strength_(k * k * grid.pixel_volume()) {
  for (Index i = 0; i < sources.coordinates.rows(); ++i)
    source_waves_.push_back(find_or_add_wave(sources.far, sources.coordinates.row(i), k));
  source_wave_count_ = length(waves_);
  // A far receiver sends the plane wave that comes from it.
  const double sense = receivers.far ? -1 : 1;
  for (Index i = 0; i < receivers.coordinates.rows(); ++i)
    receiver_waves_.push_back(
        find_or_add_wave(receivers.far, sense * receivers.coordinates.row(i), k));

  std::vector<Vector> centers;
  centers.reserve(grid.dimension());
  for (int axis = 0; axis < grid.dimension(); ++axis) centers.push_back(grid.centers(axis));
  parallel_for(length(waves_), [&](Index w) {
    Wave& wave = waves_[w];
    if (wave.plane) {
      for (int axis = 0; axis < grid.dimension(); ++axis)
        wave.factors.emplace_back((k * wave.coordinates(axis) * centers[axis]).unaryExpr(&cis));
      return;
    }
    ComplexVector& table = wave.factors.emplace_back(grid.size());
    for (Index cell = 0; cell < grid.size(); ++cell) {
      const auto position = grid.position(cell);
      double squared = 0;
      for (int axis = 0; axis < grid.dimension(); ++axis)
        squared += square(centers[axis](position[axis]) - wave.coordinates(axis));
      table(cell) = fundamental_solution(k, std::sqrt(squared), grid.dimension());
    }
  });
}

Index Experiment::find_or_add_wave(bool plane, const Vector& coordinates, double k) {
  const double same = plane ? 1e-13 : 1e-10 / k;
  for (Index w = 0; w < length(waves_); ++w)
    if (waves_[w].plane == plane && (waves_[w].coordinates - coordinates).norm() < same) return w;
  waves_.push_back({plane, coordinates, {}});
  return length(waves_) - 1;
}

ComplexMatrix Experiment::incident(const Cells& cells, Index waves) const {
  ComplexMatrix fields(length(cells), waves);
  parallel_blocks(length(cells), 512, [&](Index first, Index count) {
    std::vector<std::array<Index, 3>> positions(count);
    for (Index i = 0; i < count; ++i) positions[i] = green_.grid().position(cells[first + i]);
    for (Index w = 0; w < waves; ++w) {
      const auto& factors = waves_[w].factors;
      for (Index i = 0; i < count; ++i) {
        Complex value = factors[0](waves_[w].plane ? positions[i][0] : cells[first + i]);
        for (Index axis = 1; axis < length(factors); ++axis)
          value *= factors[axis](positions[i][axis]);
        fields(first + i, w) = value;
      }
    }
  });
  return fields;
}

Scattering Experiment::solve(const Vector& contrast, double tolerance, bool for_sensitivity) const {
  Scattering result{nonzero_cells(contrast), {}, {}, {}};
  const Vector& values = result.contrast = contrast(result.support);
  const ComplexMatrix waves = incident(result.support, length(waves_));
  const Index solved = for_sensitivity ? waves.cols() : source_wave_count_;
  result.currents =
      values.asDiagonal() * green_.solve(result.support, values, waves.leftCols(solved), tolerance);
  result.samples =
      cell_strength_ * complex_product(waves(all, receiver_waves_).conjugate(),
                                       result.currents(all, source_waves_), Form::adjoint_left);
  return result;
}

Sensitivity Experiment::sensitivity(const Scattering& scattering, const Cells& cells) const {
  const ComplexMatrix total = incident(cells, length(waves_)) +
                              green_.radiate(cells, scattering.support, scattering.currents);
  return {cell_strength_ * total(all, source_waves_), total(all, receiver_waves_)};
}

ComplexMatrix Experiment::radiate(const Scattering& scattering, const Cells& cells,
                                  const ComplexMatrix& currents, double tolerance) const {
  const Cells& support = scattering.support;
  const ComplexMatrix inside = green_.solve(support, scattering.contrast,
                                            green_.radiate(support, cells, currents), tolerance);
  return green_.radiate(cells, cells, currents) +
         green_.radiate(cells, support, scattering.contrast.asDiagonal() * inside);
}

} // namespace monoscat
