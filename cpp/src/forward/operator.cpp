#include "forward/operator_map.hpp"
#include "runtime/parallel.hpp"
#include "runtime/progress.hpp"
#include "runtime/require.hpp"

namespace monoscat {
namespace {

void require_images(const ComplexMatrix& images, Index pixels, const char* name) {
  for (const auto& image : images.colwise()) require_image(image, pixels, name);
}

} // namespace

const std::vector<ComplexMatrix>& LinearizedOperator::samples() const { return point_->samples; }

std::vector<ComplexMatrix> LinearizedOperator::apply(const ComplexVector& change,
                                                     const Progress& progress) const {
  return derivative(change, progress);
}

ComplexVector LinearizedOperator::adjoint(const std::vector<ComplexMatrix>& samples,
                                          const Progress& progress) const {
  return derivative_adjoint({}, samples, progress);
}

std::vector<ComplexMatrix> LinearizedOperator::derivative(const ComplexMatrix& changes,
                                                          const Progress& progress) const {
  if (changes.cols() == 0) return samples();
  const ProgressScope scope(progress);
  require_images(changes, point_->pixels, "the change of contrast");
  return point_->derivative(changes);
}

ComplexVector LinearizedOperator::derivative_adjoint(const ComplexMatrix& changes,
                                                     const std::vector<ComplexMatrix>& samples,
                                                     const Progress& progress) const {
  const ProgressScope scope(progress);
  require_images(changes, point_->pixels, "the change of contrast");
  require(samples.size() == point_->samples.size(), "the operator has ", point_->samples.size(),
          " matrices of samples, got ", samples.size());
  std::vector<ComplexMatrix> weights;
  for (const ComplexMatrix& given : samples) {
    const ComplexMatrix& own = point_->samples[weights.size()];
    require(given.rows() == own.rows() && given.cols() == own.cols(), "the samples must be ",
            own.rows(), " x ", own.cols(), ", got ", given.rows(), " x ", given.cols());
    require(!given.array().isInf().any(), "the samples have infinite values");
    weights.emplace_back(given.array().isNaN().select(0, given));
  }
  return point_->adjoint(changes, weights);
}

double LinearizedOperator::points_per_wavelength() const { return point_->points_per_wavelength(); }

double LinearizedOperator::model_error(const Progress& progress) const {
  const ProgressScope scope(progress);
  return point_->model_error();
}

std::vector<Doubt> LinearizedOperator::doubts(const Progress& progress) const {
  const ProgressScope scope(progress);
  return point_->doubts();
}

const Grid& Operator::grid() const { return map_->grid(); }

std::vector<ComplexMatrix> Operator::operator()(const ComplexVector& contrast,
                                                const Progress& progress) const {
  return linearize(contrast, progress).samples();
}

LinearizedOperator Operator::linearize(const ComplexVector& contrast,
                                       const Progress& progress) const {
  const ProgressScope scope(progress);
  require_image(contrast, grid().size(), "the contrast");
  return LinearizedOperator(map_->at(contrast));
}

std::vector<LinearizedOperator> Operator::linearize_batch(const ComplexMatrix& contrasts,
                                                          const Progress& progress) const {
  const Footprint bytes = map_->bytes();
  require_memory(as_real(contrasts.cols()) * bytes.kept + bytes.working, "the fields of this batch",
                 "use a smaller batch");
  std::vector<LinearizedOperator> points(contrasts.cols(), LinearizedOperator(nullptr));
  for_batch(contrasts.cols(), [&](Index i) { points[i] = linearize(contrasts.col(i)); }, progress);
  return points;
}

void Operator::for_batch(Index count, const std::function<void(Index)>& task,
                         const Progress& progress) const {
  const ProgressScope scope(progress);
  const Footprint bytes = map_->bytes();
  const Index threads = thread_count();
  // A task that runs alone has all the threads to itself, which suits a few or very large ones.
  if (2 * count <= threads ||
      as_real(std::min(count, threads)) * (bytes.kept + bytes.working) > allowed_bytes()) {
    for (Index i = 0; i < count; ++i) task(i);
  } else {
    parallel_for(count, task);
  }
}

} // namespace monoscat
