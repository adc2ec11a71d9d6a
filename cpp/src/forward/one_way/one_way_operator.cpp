// The one-way model as an Operator. It is holomorphic in the contrast, so its derivatives are means
// over a small circle, by Cauchy's formula: J. Lyness and C. Moler, SIAM J. Numer. Anal. 4 (1967)
// 202.
#include "forward/one_way/one_way_model.hpp"
#include "forward/operator_map.hpp"
#include "geometry/resampling.hpp"
#include "runtime/progress.hpp"
#include "runtime/require.hpp"

namespace monoscat {
namespace {

/// In radians: the most by which a change on the circle may turn a wave. The error of a derivative
/// is its fourth power over 120, plus the rounding over it.
constexpr double circle_phase = 0.2;
/// Rounding would swamp any higher one.
constexpr Index highest_one_way_order = 2;
/// Coarser cells lack some of the waves that travel.
constexpr double least_points = 2;

struct OneWaySetup {
  Grid grid;
  std::vector<OneWayModel> models;

  const VoxelBox& box() const { return models.front().box(); }
  double highest_k() const {
    double k = 0;
    for (const OneWayModel& model : models) k = std::max(k, model.microscope().k);
    return k;
  }

  Voxels on_cells(const ComplexVector& image) const { return box().voxels_of(grid, image, false); }

  /// The adjoint of on_cells().
  ComplexVector on_pixels(const Voxels& cells) const {
    const auto part = [&](Index channel) {
      return cell_means(box().grid(), box().unpacked(cells.col(channel)), grid, false);
    };
    return grid.pixel_volume() / box().grid().pixel_volume() * (part(0) + imaginary_unit * part(1));
  }

  /// The scattered over the incident fields, for each sinogram.
  std::vector<ComplexMatrix> fields(const ComplexVector& contrast) const {
    const Voxels cells = on_cells(contrast);
    return each_of(models, [&](const OneWayModel& model) {
      const Microscope& microscope = model.microscope();
      ComplexMatrix values(microscope.pixels[0] * microscope.pixels[1], microscope.views.size());
      model.run(cells, [&](Index view, const SingleMatrix& scattered) {
        values.col(view) = scattered.reshaped().cast<Complex>();
        return SingleMatrix();
      });
      if (!values.allFinite())
        throw SolverError(
            "the samples overflowed: the contrast is too large for the one-way model");
      return values;
    });
  }
};

class OneWayPoint final : public OperatorPoint {
public:
  OneWayPoint(std::shared_ptr<const OneWaySetup> setup, ComplexVector contrast)
      : setup_(std::move(setup)), contrast_(std::move(contrast)) {
    pixels = contrast_.size();
    samples = setup_->fields(contrast_);
    for (ComplexMatrix& values : samples) values.array() += 1;
  }

  std::vector<ComplexMatrix> derivative(const ComplexMatrix& changes) const override {
    require_order(changes.cols());
    auto sums = each_of(samples, [](const ComplexMatrix& values) -> ComplexMatrix {
      return ComplexMatrix::Zero(values.rows(), values.cols());
    });
    on_circles(contrast_, changes, 1, [&](const ComplexVector& contrast, Complex factor) {
      const std::vector<ComplexMatrix> fields = setup_->fields(contrast);
      for (Index i = 0; i < length(sums); ++i) sums[i] += factor * fields[i];
    });
    return sums;
  }

  ComplexVector adjoint(const ComplexMatrix& changes,
                        const std::vector<ComplexMatrix>& weights) const override {
    require_order(changes.cols() + 1);
    ComplexVector sum = ComplexVector::Zero(pixels);
    on_circles(contrast_, changes, 1, [&](const ComplexVector& contrast, Complex factor) {
      const Voxels cells = setup_->on_cells(contrast);
      for (Index i = 0; i < length(weights); ++i) {
        // Single precision has a narrow range.
        const double size = weights[i].stableNorm();
        if (size == 0) continue;
        const auto weigh = [&](Index view, const SingleMatrix& scattered) -> SingleMatrix {
          return (weights[i].col(view) / size)
              .cast<Single>()
              .reshaped(scattered.rows(), scattered.cols());
        };
        sum += std::conj(factor) * size *
               setup_->on_pixels(setup_->models[i].run(cells, weigh, 2).gradient);
      }
    });
    return sum;
  }

  double points_per_wavelength() const override {
    return 2 * pi /
           (setup_->highest_k() * setup_->box().pitch() *
            std::sqrt(1 + std::max(contrast_.real().maxCoeff(), 0.0)));
  }

  double model_error() const override {
    const Voxels cells = setup_->on_cells(contrast_);
    double error = 0;
    for (const OneWayModel& model : setup_->models) error = std::max(error, model.error(cells));
    return error;
  }

  std::vector<Doubt> doubts() const override {
    if (const double cells = points_per_wavelength(); cells < least_points)
      return {Doubt{
          doubt_codes::inaccurate_simulation,
          message("the shortest wavelength spans only ", significant(cells, 2),
                  " cells, so the one-way model lacks the steepest waves: raise subdivisions")}};
    const double error = model_error();
    if (error <= doubted_model_error) return {};
    return {Doubt{doubt_codes::inaccurate_simulation,
                  message("the object deflects the waves so far that the one-way model is about ",
                          percent(error), " off")}};
  }

private:
  static void require_order(Index order) {
    require(order <= highest_one_way_order,
            "the operator of a sinogram has derivatives up to the order ", highest_one_way_order);
  }

  /// Calls visit(contrast, factor) for each term of the mixed derivative along the changes.
  void on_circles(const ComplexVector& center, const ComplexMatrix& changes, Complex factor,
                  const std::function<void(const ComplexVector&, Complex)>& visit) const {
    if (changes.cols() == 0) return visit(center, factor);
    const double phase =
        setup_->highest_k() * setup_->grid.radius() * changes.col(0).lpNorm<Eigen::Infinity>();
    if (phase == 0) return;
    Complex step = circle_phase / phase;
    for (int point = 0; point < 4; ++point, step *= imaginary_unit)
      on_circles(center + step * changes.col(0), changes.rightCols(changes.cols() - 1),
                 factor * std::conj(step / std::abs(step)) / (4 * std::abs(step)), visit);
  }

  std::shared_ptr<const OneWaySetup> setup_;
  ComplexVector contrast_;
};

class OneWayMap final : public OperatorMap {
public:
  OneWayMap(const Grid& grid, const std::vector<Sinogram>& like, int subdivisions) {
    require(!like.empty(), "the operator needs at least one sinogram");
    require(subdivisions >= 1, "subdivisions must be at least 1, got ", subdivisions);
    double pitch = infinity;
    for (int axis = 0; axis < grid.dimension(); ++axis)
      pitch = std::min(pitch, grid.spacing(axis) / subdivisions);
    const VoxelBox box(grid.region(), pitch, grid.region());
    OneWaySetup setup{grid, {}};
    bytes_.kept = sizeof(Complex) * as_real(grid.size());
    for (const Sinogram& sinogram : like) {
      require_same_dimension(grid.dimension(), sinogram.dimension());
      require(sinogram.polarization == Polarization::tm,
              "the one-way model is for TM waves and for scalar ones");
      const OneWayModel& model = setup.models.emplace_back(box, microscope_of(sinogram));
      bytes_.kept +=
          sizeof(Complex) * as_real(sinogram.values.rows() * length(model.microscope().views));
      bytes_.working = std::max(bytes_.working, model.bytes(2));
    }
    require_memory(bytes_.kept + bytes_.working, "the operator",
                   "use fewer pixels, subdivisions or views");
    setup_ = std::make_shared<const OneWaySetup>(std::move(setup));
  }

  const Grid& grid() const override { return setup_->grid; }
  Footprint bytes() const override { return bytes_; }
  std::shared_ptr<const OperatorPoint> at(const ComplexVector& contrast) const override {
    report_progress("one-way model", 0);
    return std::make_shared<const OneWayPoint>(setup_, contrast);
  }

private:
  std::shared_ptr<const OneWaySetup> setup_;
  Footprint bytes_;
};

} // namespace

Operator::Operator(const Grid& grid, const std::vector<Sinogram>& like,
                   const OperatorSettings& settings, const Progress& progress) {
  const ProgressScope scope(progress);
  map_ = std::make_shared<const OneWayMap>(grid, like, settings.subdivisions);
}

} // namespace monoscat
