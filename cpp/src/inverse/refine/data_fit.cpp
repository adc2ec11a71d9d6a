#include "inverse/refine/data_fit.hpp"

#include "data/samples.hpp"
#include "linalg/dense.hpp"
#include "runtime/numbers.hpp"
#include "runtime/parallel.hpp"

namespace monoscat {
namespace {

/// An error in the gain costs this share of what it would cost as a misfit.
constexpr double gain_stiffness = 0.1;
/// An error in the gain up to this is no reason to doubt a fit.
constexpr double usual_gain_error = 0.25;
/// Where the gain is in doubt so are the antennas, and only this share of what looks like noise
/// averages out.
constexpr double uncalibrated_independence = 0.5;

/// The error of the model, over the square of a cell's width in radians of the wave in the bodies.
constexpr double cell_error = 0.01;

/// A right fit leaves the noise's misfit, to within the error of its estimate. That error is larger
/// for uncalibrated samples.
constexpr double noise_margin = 1.08, uncalibrated_margin = 1.25;
/// Of the fine model, and of the simulations that made the data. Wrong fits without ghosts leave
/// several times more.
constexpr double fine_model_error = 0.015;
/// A fit that leaves half of the energy is poor whatever the noise.
constexpr double largest_allowed_misfit = 0.7;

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

double noise_misfit(const std::vector<Measurement>& measurements) {
  double sum = 0;
  for (const Measurement& measurement : measurements)
    sum += square(measurement.sample_noise) * as_real(measured_count(measurement)) /
           weighted_values(measurement).squaredNorm();
  return std::sqrt(sum / as_real(length(measurements)));
}

double allowed_misfit(const std::vector<Measurement>& measurements) {
  double sum = 0;
  for (const Measurement& measurement : measurements)
    sum += square((measurement.calibrated ? noise_margin : uncalibrated_margin) *
                  noise_misfit({measurement})) +
           square(measurement.systematic_error) + square(fine_model_error);
  return std::min(std::sqrt(sum / as_real(length(measurements))), largest_allowed_misfit);
}

std::vector<ComplexMatrix> DataFit::State::samples() const {
  std::vector<ComplexMatrix> values;
  values.reserve(solutions.size());
  for (Index i = 0; i < length(solutions); ++i)
    values.emplace_back(gains[i] * solutions[i]->samples());
  return values;
}

DataFit::DataFit(const std::vector<Measurement>& measurements, const Grid& grid, double q_min,
                 const ModelFactory& make_model)
    : grid_(grid), q_min_(q_min) {
  for (const Measurement& measurement : measurements) {
    const ComplexMatrix values = weighted_values(measurement);
    const double scale = 1 / (values.norm() * std::sqrt(as_real(length(measurements))));
    parts_.push_back({make_model(grid, measurement), scale * scales_of(measurement.sources),
                      scales_of(measurement.receivers), scale * values, measured_mask(measurement),
                      measurement.calibrated});
    samples_ += measured_count(measurement);
    model_error_ = std::hypot(model_error_, cell_error * square(measurement.k * grid.spacing(0)) *
                                                (1 + std::max(q_min, 0.0)) /
                                                std::sqrt(as_real(length(measurements))));
    independent_noise_ += (measurement.calibrated ? 1 : uncalibrated_independence) *
                          square(noise_misfit({measurement})) / as_real(length(measurements));
  }
}

DataFit::Errors DataFit::split(double squared_misfit) const {
  const double independent = std::min(independent_noise_, squared_misfit);
  return {independent, squared_misfit - independent, independent / as_real(samples_)};
}

DataFit::State DataFit::evaluate(const Vector& x) const {
  State state{x, {}, {}, {}, 0, 0};
  for (const Part& part : parts_) {
    const ComplexMatrix& samples =
        state.solutions.emplace_back(part.model->solve(q_min_ * x))->samples();
    ComplexMatrix model =
        part.receiver_scales.asDiagonal() * samples * part.source_scales.asDiagonal();
    model = model.cwiseProduct(part.measured);
    const double stiffness = gain_stiffness * part.values.squaredNorm();
    const Complex gain = part.calibrated
                             ? 1
                             : (model.conjugate().cwiseProduct(part.values).sum() + stiffness) /
                                   (model.squaredNorm() + stiffness);
    state.gains.push_back(gain);
    state.squared_misfit += state.residuals.emplace_back(gain * model - part.values).squaredNorm() +
                            stiffness * std::norm(gain - 1.0);
    state.excused += stiffness * std::min(std::norm(gain - 1.0), square(usual_gain_error));
  }
  return state;
}

DataFit::Model DataFit::linearize(const State& state, const Cells& cells, bool with_hessian) const {
  const Index size = with_hessian ? length(cells) : 0;
  Model model{Vector::Zero(length(cells)), Matrix::Zero(size, size)};
  for (Index i = 0; i < length(parts_); ++i) {
    const Part& part = parts_[i];
    Sensitivity fields = state.solutions[i]->sensitivity(cells);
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
