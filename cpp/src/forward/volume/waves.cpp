#include "forward/volume/waves.hpp"

#include "geometry/image_tools.hpp"
#include "linalg/skeleton.hpp"
#include "runtime/parallel.hpp"
#include "runtime/require.hpp"

namespace monoscat {
namespace {

/// A shell is thinned to fewest_shell_cells, plus shell_cells_a_wave for each wave.
constexpr Index shell_cells_a_wave = 8, fewest_shell_cells = 2048;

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
  const Matrix returned = reversed(experiment.receivers).coordinates;
  Index count = sent.rows();
  for (Index i = 0; i < returned.rows(); ++i)
    if (experiment.sources.far != experiment.receivers.far ||
        (sent.rowwise() - returned.row(i)).rowwise().norm().minCoeff() >= 1e-13)
      ++count;
  return count;
}

// No shell fixes the wave of an antenna that stands inside it.
Waves::Waves(const Grid& grid, const Experiment& experiment, double accuracy)
    : Waves(grid, Mask::Constant(grid.size(), true), experiment,
            holds_antenna(grid, experiment) ? 0 : accuracy) {
  const Matrix centers = centers_of(grid_, all_cells(grid_));
  parallel_for(count(), [&](Index w) {
    if (waves_[w].factors.empty()) waves_[w].table = field_at(waves_[w], centers);
  });
}

Waves::Waves(Grid grid, const Mask& cells, const Experiment& experiment, double accuracy)
    : grid_(std::move(grid)), k_(experiment.k), background_(experiment.background) {
  const std::vector<Index> source_waves = add(experiment.sources),
                           receiver_waves = add(reversed(experiment.receivers));
  const Skeleton skeleton = skeleton_of(
      on(accuracy < finest_skeleton ? Cells() : shell_of(grid_, cells, length(waves_))), accuracy);
  source_mix_ = skeleton.mix(all, source_waves);
  receiver_mix_ = skeleton.mix(all, receiver_waves);
  std::vector<Wave> kept(count());
  for (Index w = 0; w < count(); ++w) kept[w] = std::move(waves_[skeleton.columns[w]]);
  waves_ = std::move(kept);
}

/// Returns the index of each source's wave, which other ports may share.
std::vector<Index> Waves::add(const Ports& sources) {
  const double same = sources.far ? 1e-13 : 1e-10 / std::abs(k_);
  std::vector<Index> indices;
  for (Index i = 0; i < sources.count(); ++i) {
    const Ports port = single_port(sources, i);
    const auto found = std::find_if(waves_.begin(), waves_.end(), [&](const Wave& wave) {
      const Ports& other = wave.source;
      return other.far == port.far && (other.coordinates - port.coordinates).norm() < same &&
             other.patterns.size() == port.patterns.size() && other.patterns == port.patterns;
    });
    indices.push_back(found - waves_.begin());
    if (found == waves_.end()) waves_.push_back({port, background_->axis_factors(k_, port, grid_)});
  }
  return indices;
}

ComplexVector Waves::field_at(const Wave& wave, const Matrix& points) const {
  const ComplexMatrix field = background_->fields(k_, wave.source, points);
  require(field.rows() == points.rows() && field.cols() == 1,
          "a background's fields need a row for each point and a column for each source");
  if (wave.source.far) return field;
  // An antenna may stand in an empty cell of the grid, where its own field would be infinite.
  const Vector squares =
      (points.rowwise() - wave.source.coordinates.row(0)).rowwise().squaredNorm();
  return (squares.array() < square(1e-3 * grid_.spacing(0))).select(0, field.col(0));
}

ComplexMatrix Waves::on(const Cells& cells, Index first_wave, Index wave_count) const {
  ComplexMatrix fields(length(cells), wave_count);
  parallel_blocks(length(cells), 256, [&](Index first, Index count) {
    const Cells block(cells.begin() + first, cells.begin() + first + count);
    std::vector<std::array<Index, 3>> positions(count);
    for (Index i = 0; i < count; ++i) positions[i] = grid_.position(block[i]);
    Matrix centers;
    for (Index w = 0; w < wave_count; ++w) {
      const Wave& wave = waves_[first_wave + w];
      auto field = fields.col(w).segment(first, count);
      if (const auto& factors = wave.factors; !factors.empty()) {
        for (Index i = 0; i < count; ++i)
          field(i) = factors[0](positions[i][0]) * factors[1](positions[i][1]);
        for (Index i = 0; i < count && factors.size() == 3; ++i)
          field(i) *= factors[2](positions[i][2]);
      } else if (wave.table.size() > 0) {
        for (Index i = 0; i < count; ++i) field(i) = wave.table(block[i]);
      } else {
        if (centers.size() == 0) centers = centers_of(grid_, block);
        field = field_at(wave, centers);
      }
    }
  });
  return fields;
}

} // namespace monoscat
