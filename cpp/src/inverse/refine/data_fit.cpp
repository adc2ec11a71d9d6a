#include "inverse/refine/data_fit.hpp"

#include "linalg/dense.hpp"
#include "runtime/parallel.hpp"
#include "runtime/require.hpp"

namespace monoscat {
namespace {

constexpr Index max_antennas = 2048;
/// An error in the gain costs this share of what it would cost as a misfit.
constexpr double gain_stiffness = 0.1;

Vector scales_of(const Antennas& antennas) {
  if (antennas.weights.size() == 0) return Vector::Ones(antennas.coordinates.rows());
  return antennas.weights.cwiseSqrt();
}

ComplexMatrix weighted_values(const Measurement& measurement) {
  const ComplexMatrix known =
      measurement.values.array().isNaN().select(Complex(0), measurement.values);
  return scales_of(measurement.receivers).asDiagonal() * known *
         scales_of(measurement.sources).asDiagonal();
}

Index measured_count(const Measurement& measurement) {
  return measurement.values.size() - measurement.values.array().isNaN().count();
}

void require_antennas(const Antennas& antennas, Index count, const Grid& grid, const char* name) {
  const Matrix& rows = antennas.coordinates;
  require(count <= max_antennas, count, " ", name, " are past the limit of ", max_antennas);
  require(rows.rows() == count && rows.cols() == grid.dimension(), "the ", name, " must be ", count,
          " x ", grid.dimension(), " to match the samples and the region, got ", rows.rows(), " x ",
          rows.cols());
  require(rows.allFinite(), "the ", name, " must be finite");
  const Vector& weights = antennas.weights;
  require(weights.size() == 0 ||
              (weights.size() == count && weights.allFinite() && weights.minCoeff() > 0),
          "the ", name, " need one positive weight each, or none");
  for (Index i = 0; i < count; ++i) {
    bool inside = true;
    for (int axis = 0; axis < grid.dimension(); ++axis)
      inside = inside && rows(i, axis) >= grid.lower(axis) && rows(i, axis) <= grid.upper(axis);
    require(!antennas.far || std::abs(rows.row(i).norm() - 1) < 1e-6, "far ", name,
            " must be unit vectors");
    require(antennas.far || !inside, "one of the ", name,
            " stands inside the region: make the region smaller");
  }
}

/// With all samples present, J^H J is the entrywise product of two Gram matrices.
void add_complete_hessian(Matrix& hessian, const Sensitivity& fields) {
  const ComplexMatrix sources = fields.source_fields.transpose(),
                      receivers = fields.receiver_fields.transpose();
  parallel_blocks(hessian.cols(), 64, [&](Index first, Index count) {
    const Index rest = hessian.cols() - first;
    const auto gram_of = [&](const ComplexMatrix& waves) {
      return complex_product(waves.rightCols(rest), waves.middleCols(first, count),
                             Form::adjoint_left);
    };
    hessian.block(first, first, rest, count) +=
        gram_of(sources).cwiseProduct(gram_of(receivers)).real();
  });
}

void add_incomplete_hessian(Matrix& hessian, const Sensitivity& fields, const Matrix& measured) {
  for (Index source = 0; source < measured.cols(); ++source) {
    const Cells receivers = nonzero_cells(measured.col(source));
    ComplexMatrix jacobian = fields.receiver_fields(all, receivers).transpose();
    jacobian = jacobian * fields.source_fields.col(source).asDiagonal();
    add_gram(hessian, interleaved(jacobian), Form::adjoint_left);
  }
}

} // namespace

void require_measurement(const Measurement& measurement, const Grid& grid) {
  require_wave_number(measurement.k);
  require_non_negative(measurement.sample_noise, "the sample noise");
  require_antennas(measurement.sources, measurement.values.cols(), grid, "sources");
  require_antennas(measurement.receivers, measurement.values.rows(), grid, "receivers");
  require_positive(weighted_values(measurement).norm(), "the norm of the measured samples");
}

double noise_misfit(const std::vector<Measurement>& measurements) {
  double sum = 0;
  for (const Measurement& measurement : measurements)
    sum += square(measurement.sample_noise) * as_real(measured_count(measurement)) /
           weighted_values(measurement).squaredNorm();
  return std::sqrt(sum / as_real(length(measurements)));
}

DataFit::DataFit(const std::vector<Measurement>& measurements, const Grid& grid, double q_min)
    : grid_(grid), q_min_(q_min) {
  for (const Measurement& measurement : measurements) {
    const ComplexMatrix values = weighted_values(measurement);
    const double scale = 1 / (values.norm() * std::sqrt(as_real(length(measurements))));
    parts_.push_back({Experiment(grid, measurement.k, measurement.sources, measurement.receivers),
                      scale * scales_of(measurement.sources), scales_of(measurement.receivers),
                      scale * values, 1 - measurement.values.array().isNaN().cast<double>(),
                      measurement.calibrated});
    samples_ += measured_count(measurement);
    // Where the gain is in doubt so are the antennas, and about half of what looks like noise is
    // not.
    independent_noise_ += (measurement.calibrated ? 1 : 0.5) * square(noise_misfit({measurement})) /
                          as_real(length(measurements));
  }
}

DataFit::Errors DataFit::split(double squared_misfit) const {
  const double independent = std::min(independent_noise_, squared_misfit);
  return {independent, squared_misfit - independent, independent / as_real(samples_)};
}

DataFit::State DataFit::evaluate(const Vector& x) const {
  State state{x, {}, {}, {}, 0};
  for (const Part& part : parts_) {
    const Scattering& scattering =
        state.scatterings.emplace_back(part.experiment.solve(q_min_ * x, 1e-5));
    ComplexMatrix model =
        part.receiver_scales.asDiagonal() * scattering.samples * part.source_scales.asDiagonal();
    model = model.cwiseProduct(part.measured);
    const double stiffness = gain_stiffness * part.values.squaredNorm();
    const Complex gain = part.calibrated
                             ? 1
                             : (model.conjugate().cwiseProduct(part.values).sum() + stiffness) /
                                   (model.squaredNorm() + stiffness);
    state.gains.push_back(gain);
    state.squared_misfit += state.residuals.emplace_back(gain * model - part.values).squaredNorm() +
                            stiffness * std::norm(gain - 1.0);
  }
  return state;
}

DataFit::Model DataFit::linearize(const State& state, const Cells& cells, bool with_hessian) const {
  const Index size = with_hessian ? length(cells) : 0;
  Model model{Vector::Zero(length(cells)), Matrix::Zero(size, size)};
  for (Index i = 0; i < length(parts_); ++i) {
    const Part& part = parts_[i];
    Sensitivity fields = part.experiment.sensitivity(state.scatterings[i], cells);
    fields.source_fields =
        fields.source_fields * (q_min_ * state.gains[i] * part.source_scales).asDiagonal();
    fields.receiver_fields = fields.receiver_fields * part.receiver_scales.asDiagonal();
    model.gradient += fields.adjoint(state.residuals[i]);
    if (!with_hessian) continue;
    if (part.measured.minCoeff() > 0) {
      add_complete_hessian(model.hessian, fields);
    } else {
      add_incomplete_hessian(model.hessian, fields, part.measured);
    }
    if (part.calibrated) continue;
    // Eliminates the real and imaginary parts of the gain.
    const ComplexMatrix along = (state.residuals[i] + part.values) / state.gains[i];
    Matrix coupling(size, 2);
    coupling << fields.adjoint(along), fields.adjoint(imaginary_unit * along);
    add_gram(model.hessian, coupling, Form::transpose_right,
             -1 / (along.squaredNorm() + gain_stiffness * part.values.squaredNorm()));
  }
  model.hessian = model.hessian.selfadjointView<Eigen::Lower>();
  return model;
}

} // namespace monoscat
