// In a weak medium the sparse factors are nearly the inverse. A few waves show how many corrections
// they need, which is mostly none, and the others then take as many without a test.
#include "forward/volume/batch_solver.hpp"

#include "forward/volume/workload.hpp"
#include "runtime/require.hpp"

namespace monoscat {
namespace {

/// The relative residual of the fields, and so about the error of the samples.
constexpr double tolerance = 0.005;
constexpr int most_corrections = 8;
/// The factors are those of a medium that absorbs this share of a wave across the grid, which keeps
/// most pieces of the dissection from resonating.
constexpr double damping = 0.005;
/// Now and then a piece still resonates, and spoils the factors. They are then made again, up to
/// most_retries times, with the cuts moved by retry_padding more cells each time.
constexpr Index most_retries = 3, retry_padding = 3;
/// The damping of the last try. It always needs corrections, but nothing resonates with it.
constexpr double last_damping = 0.2;
/// Two residuals within this factor are those of the stencil, which no other cuts would lower.
constexpr double alike = 1.2;
/// The relative accuracy of the antennas' waves, as mixtures of those that are solved for.
constexpr double mixing_accuracy = 1e-3;
/// The bundles that one wave's solve holds, beside those of the convolution.
constexpr double working_bundles = 8;
/// Memory is set aside for so many, so that the batches do not depend on the true count.
constexpr double usual_threads = 4;
/// Products take so many cells at a time, which stay in the cache.
constexpr Index block_cells = 768;
/// A sum over the cells has this many parts, whatever the number of threads.
constexpr Index sum_parts = 8;
/// A triangle of products is cut into panels of so many waves. Wider panels run faster, and waste
/// more on the zeros.
constexpr Index panel_waves = 32;

using SingleVector = Eigen::VectorXcf;

/// The sum over the cells of a^T contrast b. If `triangular`, only its upper triangle is right.
ComplexMatrix reactions(const SingleMatrix& a, const SingleVector& contrast, const SingleMatrix& b,
                        Index rows, Index columns, bool triangular) {
  std::vector<SingleMatrix> parts(sum_parts, SingleMatrix::Zero(rows, columns));
  parallel_for(sum_parts, [&](Index part) {
    const Index end = a.rows() * (part + 1) / sum_parts;
    SingleMatrix currents;
    for (Index first = a.rows() * part / sum_parts; first < end; first += block_cells) {
      const Index count = std::min(block_cells, end - first);
      leave_if_abandoned();
      for (Index wave = 0; wave < rows; wave += 2 * panel_waves) {
        const Index height = std::min(2 * panel_waves, rows - wave),
                    skipped = triangular ? wave : 0;
        currents =
            (contrast.segment(first, count).asDiagonal() * a.block(first, wave, count, height))
                .conjugate();
        parts[part].block(wave, skipped, height, columns - skipped) += single_product(
            currents, b.block(first, skipped, count, columns - skipped), Form::adjoint_left);
      }
    }
  });
  ComplexMatrix sum = ComplexMatrix::Zero(rows, columns);
  for (const SingleMatrix& part : parts) sum += part.cast<Complex>();
  return sum;
}

/// In each cell, adds a factors b^T. If `triangular`, only the upper triangle is other than zero.
void add_products(const SingleMatrix& a, const SingleMatrix& factors, const SingleMatrix& b,
                  bool triangular, SingleVector& sums) {
  parallel_blocks(a.rows(), block_cells / 4, [&](Index first, Index count) {
    const SingleMatrix near = a.block(first, 0, count, factors.rows());
    for (Index wave = 0; wave < factors.cols(); wave += panel_waves) {
      const Index width = std::min(panel_waves, factors.cols() - wave),
                  depth = triangular ? wave + width : factors.rows();
      const SingleMatrix mixed =
          single_product(near.leftCols(depth), factors.block(0, wave, depth, width));
      for (Index i = 0; i < width; ++i)
        sums.segment(first, count) +=
            mixed.col(i).cwiseProduct(b.col(wave + i).segment(first, count));
    }
  });
}

double solving_bytes(const Grid& grid) {
  return working_bundles * sizeof(Lanes<float>) * as_real(grid.size()) +
         Convolution::working_bytes({grid.pixels(0), grid.pixels(1), 1});
}

} // namespace

class BatchSolver::Medium {
public:
  Medium(const BatchSolver& solver, ComplexVector contrast)
      : solver_(solver), contrast_(std::move(contrast)) {
    const Bundle<float>& probe = solver.probe_;
    const double goal = square(tolerance) * energy_of(probe);
    double least = infinity;
    for (Index retry = 0;; ++retry) {
      const Complex loss(0, (retry < most_retries ? damping : last_damping) /
                                (solver.green_.k().real() * solver.grid().radius()));
      factors_.reset();
      factors_ = std::make_unique<Sparsifier>(solver.grid(), solver.green_.stencil(), solver.link_,
                                              contrast_.array() + loss, retry * retry_padding);
      const double left = energy_of(residual_of(probe, roughly_solved(probe)));
      if (left <= goal) return;
      if (retry == most_retries || (left < square(alike) * least && least < square(alike) * left))
        break;
      least = std::min(least, left);
    }
    Bundle<float> total = roughly_solved(probe), residual = residual_of(probe, total);
    for (; !(energy_of(residual) <= goal); ++corrections_) {
      if (corrections_ == most_corrections)
        throw SolverError("the medium is too strong for the solver of wide regions");
      add(1, roughly_solved(residual), total);
      residual = residual_of(probe, total);
    }
  }

  Bundle<float> total_fields(const Bundle<float>& incident) const {
    Bundle<float> total = roughly_solved(incident);
    for (int step = 0; step < corrections_; ++step)
      add(1, roughly_solved(residual_of(incident, total)), total);
    return total;
  }

private:
  static void add(float factor, const Bundle<float>& fields, Bundle<float>& sum) {
    for (Index i = 0; i < length(sum); ++i) sum[i] = weighted_sum(1.0F, sum[i], factor, fields[i]);
  }

  Bundle<float> currents_of(const Bundle<float>& fields) const {
    Bundle<float> currents(fields.size());
    for (Index i = 0; i < length(fields); ++i) currents[i] = scaled(contrast_(i), fields[i]);
    return currents;
  }

  Bundle<float> roughly_solved(const Bundle<float>& incident) const {
    Bundle<float> total = factors_->radiate(currents_of(incident));
    add(1, incident, total);
    return total;
  }

  Bundle<float> residual_of(const Bundle<float>& incident, const Bundle<float>& total) const {
    Bundle<float> residual = solver_.convolution_.apply(currents_of(total));
    add(1, incident, residual);
    add(-1, total, residual);
    return residual;
  }

  /// Each cell counts by what it does to the samples.
  double energy_of(const Bundle<float>& fields) const {
    double sum = 0;
    for (Index i = 0; i < length(fields); ++i)
      for (Index lane = 0; lane < lane_count; ++lane)
        sum += std::sqrt(std::norm(contrast_(i))) * std::norm(lane_of(fields[i], lane));
    return sum;
  }

  const BatchSolver& solver_;
  ComplexVector contrast_;
  std::unique_ptr<const Sparsifier> factors_;
  int corrections_ = 0;
};

double BatchSolver::wave_bytes(const Grid& grid) {
  return 2 * sizeof(Single) * as_real(grid.size());
}

double BatchSolver::working_bytes(const Grid& grid) {
  const Steps size{grid.pixels(0), grid.pixels(1), 1};
  return Sparsifier::bytes(2, Sparsifier::lattice_around(2, {{}, size}).size) +
         Convolution::kept_bytes(size) +
         std::min(usual_threads * solving_bytes(grid),
                  std::max(solving_bytes(grid), side_by_side_bytes));
}

BatchSolver::BatchSolver(const Grid& grid, const Mask& cells, const Experiment& experiment,
                         double field_bytes)
    : green_(grid, experiment, mixing_accuracy), link_(nonzero_cells(cells.cast<double>())),
      convolution_(green_.convolution(link_.points, link_.points)),
      waves_(grid, cells, experiment, mixing_accuracy),
      probe_(to_bundle<float>(
          waves_.on(link_.points, 0, std::min<Index>(lane_count, waves_.count())))),
      batch_size_(waves_.count()) {
  const double held = field_bytes / (wave_bytes(grid) * cells.cast<double>().mean());
  if (held >= as_real(batch_size_)) return;
  const Index most = std::max<Index>(static_cast<Index>(held) / 2 / lane_count, 1),
              bundles = bundles_for(waves_.count()), batches = (bundles + most - 1) / most;
  batch_size_ = lane_count * ((bundles + batches - 1) / batches);
}

void BatchSolver::load(const Medium& medium, Index first, Batch& batch) const {
  const bool known = batch.first == first;
  if (known && batch.solved) return;
  const Index cells = length(link_.points);
  for (SingleMatrix* fields : {&batch.incident, &batch.total}) fields->resize(cells, batch_size_);
  batch.first = -1;
  batch.count = std::min(batch_size_, waves_.count() - first);
  for_each_bundle(batch.count, solving_bytes(grid()), [&](Index wave, Index count) {
    auto columns = batch.incident.middleCols(wave, count);
    if (!known) columns = waves_.on(link_.points, first + wave, count).cast<Single>();
    const Bundle<float> total = medium.total_fields(to_bundle<float>(columns));
    for (Index cell = 0; cell < cells; ++cell)
      for (Index lane = 0; lane < count; ++lane)
        batch.total(cell, wave + lane) = lane_of(total[cell], lane);
  });
  batch.first = first;
  batch.solved = true;
}

void BatchSolver::for_each_pair(
    const Medium& medium, const std::function<void(const Batch&, const Batch&)>& visit) const {
  auto& [earlier, later] = batches_;
  for (Index first = 0; first < waves_.count(); first += batch_size_) {
    if (later.first == first) std::swap(earlier, later);
    load(medium, first, earlier);
    visit(earlier, earlier);
    // From the last down, so that the next batch is at hand.
    for (Index other = (waves_.count() - 1) / batch_size_ * batch_size_; other > first;
         other -= batch_size_) {
      load(medium, other, later);
      visit(earlier, later);
    }
  }
}

ForwardModel::Streamed BatchSolver::stream(const ComplexVector& contrast,
                                           const std::vector<Index>& chosen_sources,
                                           const Weighing& weigh) const {
  const ComplexVector strengths = contrast(link_.points);
  const Medium medium(*this, strengths);
  for (Batch& batch : batches_) batch.solved = false;

  // By reciprocity, half of the products are enough.
  const SingleVector single = strengths.cast<Single>();
  ComplexMatrix between(waves_.count(), waves_.count());
  for_each_pair(medium, [&](const Batch& a, const Batch& b) {
    between.block(a.first, b.first, a.count, b.count) =
        reactions(a.total, single, b.incident, a.count, b.count, &a == &b);
  });
  for (Index wave = 1; wave < between.rows(); ++wave)
    between.row(wave).head(wave) = between.col(wave).head(wave).transpose();
  const ComplexMatrix &receivers = waves_.receiver_mix(),
                      sources = waves_.source_mix()(all, chosen_sources);
  Streamed solution{
      complex_product(receivers.transpose(), complex_product(green_.strength() * between, sources)),
      {}};
  if (!weigh) return solution;

  between =
      complex_product(complex_product(receivers, weigh(solution.samples)), sources.transpose());
  between += between.transpose().eval();
  between.diagonal() /= 2;
  const double unit = std::max(between.norm(), std::numeric_limits<double>::min());
  const SingleMatrix factors = (between * (1 / unit)).cast<Single>().triangularView<Eigen::Upper>();
  SingleVector sums = SingleVector::Zero(single.size());
  for_each_pair(medium, [&](const Batch& a, const Batch& b) {
    add_products(a.total, factors.block(a.first, b.first, a.count, b.count), b.total, &a == &b,
                 sums);
  });
  solution.slopes.setZero(grid().size());
  solution.slopes(link_.points) = unit * green_.strength() * sums.cast<Complex>();
  return solution;
}

} // namespace monoscat
