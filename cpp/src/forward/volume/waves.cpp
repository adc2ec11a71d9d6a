#include "forward/volume/waves.hpp"

#include "experiment/patterns.hpp"
#include "geometry/image_tools.hpp"
#include "linalg/skeleton.hpp"
#include "runtime/parallel.hpp"
#include "special/bessel.hpp"

namespace monoscat {
namespace {

/// A shell of more cells than this for each wave, and the second number, is thinned.
constexpr Index shell_cells_a_wave = 8, fewest_shell_cells = 2048;

/// Inside the antenna itself, the series of its pattern grows without bound. It is cut off at this
/// multiple of what it can reach far away, or a corner of the region would outweigh the rest.
constexpr double inner_growth = 10;

/// Two layers of cells fix a wave inside them. One would miss the standing waves.
Cells shell_of(const Grid& grid, const Mask& cells, Index waves) {
  const Vector deep =
      cells.all() ? Vector::Ones(grid.size()) : erode(grid, erode(grid, cells.cast<double>()));
  Cells shell, thinned;
  for (Index cell = 0; cell < grid.size(); ++cell) {
    const auto at = grid.position(cell);
    bool outer = deep(cell) == 0;
    for (int axis = 0; axis < grid.dimension(); ++axis)
      outer = outer || at[axis] < 2 || at[axis] + 2 >= grid.pixels(axis);
    if (outer && cells(cell)) shell.push_back(cell);
  }
  const double share =
      as_real(fewest_shell_cells + shell_cells_a_wave * waves) / as_real(length(shell));
  // Steps of the golden ratio fall in with no row length.
  for (Index i = 0; i < length(shell); ++i)
    if (std::fmod(as_real(i) * (std::sqrt(5.0) - 1) / 2, 1) < share) thinned.push_back(shell[i]);
  return thinned;
}

} // namespace

Index wave_count(const Experiment& experiment) {
  const Matrix& sent = experiment.sources.coordinates;
  const Matrix returned = (experiment.receivers.far ? -1 : 1) * experiment.receivers.coordinates;
  Index count = sent.rows();
  for (Index i = 0; i < returned.rows(); ++i)
    if (experiment.sources.far != experiment.receivers.far ||
        (sent.rowwise() - returned.row(i)).rowwise().norm().minCoeff() >= 1e-13)
      ++count;
  return count;
}

// No shell fixes the wave of an antenna that stands inside it.
Waves::Waves(const Grid& grid, Complex k, const Antennas& sources, const Antennas& receivers,
             double accuracy)
    : Waves(grid, Mask::Constant(grid.size(), true), k, sources, receivers,
            holds_antenna(grid, {k, sources, receivers}) ? 0 : accuracy) {
  parallel_for(count(), [&](Index w) {
    Wave& wave = waves_[w];
    if (wave.plane) return;
    ComplexVector table(grid_.size());
    for (Index cell = 0; cell < grid_.size(); ++cell)
      table(cell) = value(wave, cell, grid_.position(cell));
    wave.factors.push_back(std::move(table));
  });
}

Waves::Waves(Grid grid, const Mask& cells, Complex k, const Antennas& sources,
             const Antennas& receivers, double accuracy)
    : grid_(std::move(grid)), k_(k) {
  for (int axis = 0; axis < grid_.dimension(); ++axis) centers_.push_back(grid_.centers(axis));
  // A far receiver sends the plane wave that comes from it.
  const std::vector<Index> source_waves = add(sources, 1),
                           receiver_waves = add(receivers, receivers.far ? -1 : 1);
  const Skeleton skeleton = skeleton_of(
      on(accuracy < finest_skeleton ? Cells() : shell_of(grid_, cells, length(waves_))), accuracy);
  source_mix_ = skeleton.mix(all, source_waves);
  receiver_mix_ = skeleton.mix(all, receiver_waves);
  std::vector<Wave> kept(count());
  for (Index w = 0; w < count(); ++w) kept[w] = std::move(waves_[skeleton.columns[w]]);
  waves_ = std::move(kept);
}

/// Returns the index of each antenna's wave, which others may share.
std::vector<Index> Waves::add(const Antennas& antennas, double sense) {
  const double same = antennas.far ? 1e-13 : 1e-10 / std::abs(k_);
  std::vector<Index> indices;
  for (Index i = 0; i < antennas.coordinates.rows(); ++i) {
    Wave wave{antennas.far, sense * antennas.coordinates.row(i), {}, pattern_of(antennas, i)};
    const auto found = std::find_if(waves_.begin(), waves_.end(), [&](const Wave& other) {
      return other.plane == wave.plane && (other.coordinates - wave.coordinates).norm() < same &&
             other.pattern.size() == wave.pattern.size() && other.pattern == wave.pattern;
    });
    indices.push_back(found - waves_.begin());
    if (found != waves_.end()) continue;
    for (int axis = 0; axis < grid_.dimension() && wave.plane; ++axis)
      wave.factors.emplace_back(
          (k_ * wave.coordinates(axis) * centers_[axis]).unaryExpr(&wave_factor));
    waves_.push_back(std::move(wave));
  }
  return indices;
}

Complex Waves::value(const Wave& wave, Index cell, const std::array<Index, 3>& position) const {
  if (wave.plane) {
    const Complex in_plane = wave.factors[0](position[0]) * wave.factors[1](position[1]);
    return wave.factors.size() == 2 ? in_plane : in_plane * wave.factors[2](position[2]);
  }
  if (!wave.factors.empty()) return wave.factors[0](cell);
  Eigen::Vector3d offset = Eigen::Vector3d::Zero();
  for (int axis = 0; axis < grid_.dimension(); ++axis)
    offset(axis) = centers_[axis](position[axis]) - wave.coordinates(axis);
  // An antenna may stand in the empty layer around a medium.
  if (const double least = 1e-3 * grid_.spacing(0); offset.norm() < least) offset << least, 0, 0;
  const Complex line = fundamental_solution(k_, offset.norm(), grid_.dimension());
  if (wave.pattern.size() == 1) return wave.pattern(0) * line;
  const Complex value = radiated(wave.pattern, 0, k_, {offset(0), offset(1)})(0);
  const double excess = std::norm(value / line) / square(inner_growth * wave.pattern.lpNorm<1>());
  return excess > 1 ? value / std::sqrt(excess) : value;
}

ComplexMatrix Waves::on(const Cells& cells, Index first_wave, Index wave_count) const {
  ComplexMatrix fields(length(cells), wave_count);
  parallel_blocks(length(cells), 256, [&](Index first, Index count) {
    std::vector<std::array<Index, 3>> positions(count);
    for (Index i = 0; i < count; ++i) positions[i] = grid_.position(cells[first + i]);
    for (Index w = 0; w < wave_count; ++w)
      for (Index i = 0; i < count; ++i)
        fields(first + i, w) = value(waves_[first_wave + w], cells[first + i], positions[i]);
  });
  return fields;
}

} // namespace monoscat
