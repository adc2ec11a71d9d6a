// The map from a contrast to its samples, for use in other people's solvers.
#pragma once

#include <memory>
#include <monoscat/doubt.hpp>
#include <monoscat/geometry/grid.hpp>
#include <monoscat/samples/measurement.hpp>
#include <monoscat/samples/sinogram.hpp>
#include <vector>

namespace monoscat {

class OperatorMap;
class OperatorPoint;

struct OperatorSettings {
  /// Each pixel is cut this many times an axis, whatever the contrast. A pixel that is over twice
  /// as long as it is wide is cut further along its length.
  int subdivisions = 1;
  /// The relative residual of the fields, and so the error of the derivative. The samples' error is
  /// near its square, but no less than 1e-7 from 1e-4 up, where single precision is used.
  double tolerance = 1e-4;
  /// Each solve starts from the fields of the last call. That can save iterations, but results
  /// then depend on earlier calls, within the tolerance.
  bool warm_start = false;
};

/// The operator at one contrast. Samples come as one matrix (receiver, source) for each
/// measurement, in the operator's order. It may outlive the operator, and threads may share it.
class MONOSCAT_API LinearizedOperator {
public:
  const std::vector<ComplexMatrix>& samples() const;
  /// The change of the samples for a small change of the contrast. It is complex-linear.
  std::vector<ComplexMatrix> apply(const ComplexVector& change,
                                   const Progress& progress = {}) const;
  /// The Hermitian adjoint of apply(). NaN stands for a sample that was not measured, and counts
  /// as zero. For the residual samples - data, it gives the gradient of |residual|^2 / 2: by Re q
  /// in its real part, and by Im q in its imaginary part.
  ComplexVector adjoint(const std::vector<ComplexMatrix>& samples,
                        const Progress& progress = {}) const;
  /// The derivative of order n along the n columns of `changes`, for n up to `highest_order`. One
  /// column gives apply(). Order n costs 2^(n-1) - 1 solves.
  std::vector<ComplexMatrix> derivative(const ComplexMatrix& changes,
                                        const Progress& progress = {}) const;
  /// The Hermitian adjoint of derivative() in one more column. No columns give adjoint(), and one
  /// gives the part of a Hessian's product that Gauss and Newton leave out.
  ComplexVector derivative_adjoint(const ComplexMatrix& changes,
                                   const std::vector<ComplexMatrix>& samples,
                                   const Progress& progress = {}) const;
  /// How many cells the shortest wavelength in this contrast spans.
  double points_per_wavelength() const;
  /// An estimate of the samples' relative error: that of the cells, or for a sinogram that of the
  /// one-way model. It costs a derivative, a few views, or for TE waves a solve on finer cells.
  double model_error(const Progress& progress = {}) const;
  /// One, if that error is more than a few percent.
  std::vector<Doubt> doubts(const Progress& progress = {}) const;

  static constexpr Index highest_order = 6;

private:
  friend class Operator;
  explicit LinearizedOperator(std::shared_ptr<const OperatorPoint> point)
      : point_(std::move(point)) {}
  std::shared_ptr<const OperatorPoint> point_;
};

/// The contrast has one complex value a pixel, and is zero outside the grid. Copies share their
/// tables, and threads may share an operator.
class MONOSCAT_API Operator {
public:
  /// For the antennas, wave number and polarisation of each of `like`, whose values are not used
  /// and may be empty. No antenna may stand in the grid.
  Operator(const Grid& grid, const std::vector<Measurement>& like,
           const OperatorSettings& settings = {}, const Progress& progress = {});
  /// The one-way model, for the views of each of `like`. Their values must have a row for each
  /// pixel, but are not used. The samples are total fields over the incident one, in single
  /// precision, and have derivatives up to the second. Of the settings, only the subdivisions
  /// count.
  Operator(const Grid& grid, const std::vector<Sinogram>& like,
           const OperatorSettings& settings = {}, const Progress& progress = {});

  const Grid& grid() const;
  /// The scattered field between every source and every receiver.
  std::vector<ComplexMatrix> operator()(const ComplexVector& contrast,
                                        const Progress& progress = {}) const;
  LinearizedOperator linearize(const ComplexVector& contrast, const Progress& progress = {}) const;
  /// For a batch of contrasts, one a column.
  std::vector<LinearizedOperator> linearize_batch(const ComplexMatrix& contrasts,
                                                  const Progress& progress = {}) const;
  /// Runs task(0) to task(count - 1), each of which may call this operator and its derivatives.
  /// They run side by side on the library's threads, if the memory limit allows that.
  void for_batch(Index count, const std::function<void(Index)>& task,
                 const Progress& progress = {}) const;

private:
  std::shared_ptr<const OperatorMap> map_;
};

} // namespace monoscat
