#include "fit/problem/material_law.hpp"

#include "fit/problem/channels.hpp"
#include "runtime/numbers.hpp"

namespace monoscat {

bool MaterialLaw::has(Ingredient ingredient) const {
  const std::vector<Ingredient> present = channels();
  return std::find(present.begin(), present.end(), ingredient) != present.end();
}

LinearLaw::LinearLaw(double q_min, std::vector<Ingredient> channels, std::optional<Spectra> spectra)
    : q_min_(q_min), channels_(std::move(channels)), spectra_(std::move(spectra)) {
  const ComplexMatrix columns =
      spectra_ ? spectra_->columns : ComplexMatrix(Eigen::RowVector2cd(1, imaginary_unit));
  const Index further = columns.cols() - 2;
  channels_.insert(channels_.end(), further, Ingredient::dispersion);
  contrasts_.setZero(columns.rows(), length(channels_));
  for (Index channel = 0; channel < length(channels_); ++channel) {
    if (channels_[channel] == Ingredient::dielectric)
      contrasts_.col(channel) = q_min * columns.col(0);
    if (channels_[channel] == Ingredient::absorption)
      contrasts_.col(channel) = std::abs(q_min) * columns.col(1);
  }
  contrasts_.rightCols(further) = std::abs(q_min) * columns.rightCols(further);
}

Filling LinearLaw::filling_at(const Vector& x, Index frequency) const {
  const auto values = channels_of(x, x.size() / length(channels_));
  Filling result{ComplexVector::Zero(values.rows())};
  for (Index channel = 0; channel < values.cols(); ++channel) {
    result.contrast += contrasts_(frequency, channel) * values.col(channel);
    if (channels_[channel] == Ingredient::metal) result.metal = values.col(channel);
    if (channels_[channel] == Ingredient::density)
      result.excess_density = std::abs(q_min_) * values.col(channel);
  }
  return result;
}

Filling LinearLaw::filling(const Vector& x, Complex k) const {
  return filling_at(x, spectra_ ? spectra_->row_for(k) : 0);
}

Filling LinearLaw::slope(const Vector& x, Index channel, Complex k) const {
  const Index cells = x.size() / length(channels_);
  Vector unit = Vector::Zero(x.size());
  unit.segment(channel * cells, cells).setOnes();
  return filling(unit, k);
}

Filling LinearLaw::across_band(const Vector& x, Complex) const {
  Filling result = filling_at(x, 0);
  if (!spectra_) return result;
  result.dispersion.resize(result.contrast.size(), contrasts_.rows());
  for (Index frequency = 0; frequency < contrasts_.rows(); ++frequency)
    result.dispersion.col(frequency) = filling_at(x, frequency).contrast - result.contrast;
  return result;
}

Vector LinearLaw::unknowns(const Filling& filling, Complex) const {
  Matrix values = Matrix::Zero(filling.contrast.size(), length(channels_));
  for (Index channel = 0; channel < values.cols(); ++channel) {
    switch (channels_[channel]) {
    case Ingredient::dielectric:
      values.col(channel) = filling.contrast.real() / q_min_;
      break;
    case Ingredient::absorption:
      values.col(channel) = filling.contrast.imag() / std::abs(q_min_);
      break;
    case Ingredient::metal:
      if (filling.metal.size() > 0) values.col(channel) = filling.metal;
      break;
    case Ingredient::density:
      if (filling.excess_density.size() > 0)
        values.col(channel) = filling.excess_density / std::abs(q_min_);
      break;
    case Ingredient::dispersion:
      // Its column is orthogonal to the dispersion of every other channel.
      for (Index frequency = 0; frequency < filling.dispersion.cols(); ++frequency)
        values.col(channel) +=
            (std::conj(contrasts_(frequency, channel)) * filling.dispersion.col(frequency)).real() /
            contrasts_.col(channel).squaredNorm();
      break;
    }
  }
  return values.reshaped();
}

} // namespace monoscat
