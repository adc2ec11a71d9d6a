#include "fit/problem/material_law.hpp"

#include "fit/problem/channels.hpp"
#include "runtime/numbers.hpp"

namespace monoscat {

bool MaterialLaw::has(Ingredient ingredient) const {
  const std::vector<Ingredient> present = layers();
  return std::find(present.begin(), present.end(), ingredient) != present.end();
}

LinearLaw::LinearLaw(double q_min, std::vector<Ingredient> layers, std::optional<Spectra> spectra)
    : q_min_(q_min), layers_(std::move(layers)), spectra_(std::move(spectra)) {
  const ComplexMatrix columns =
      spectra_ ? spectra_->columns : ComplexMatrix(Eigen::RowVector2cd(1, imaginary_unit));
  const Index further = columns.cols() - 2;
  layers_.insert(layers_.end(), further, Ingredient::dispersion);
  contrasts_.setZero(columns.rows(), length(layers_));
  for (Index layer = 0; layer < length(layers_); ++layer) {
    if (layers_[layer] == Ingredient::dielectric) contrasts_.col(layer) = q_min * columns.col(0);
    if (layers_[layer] == Ingredient::absorption)
      contrasts_.col(layer) = std::abs(q_min) * columns.col(1);
  }
  contrasts_.rightCols(further) = std::abs(q_min) * columns.rightCols(further);
}

Filling LinearLaw::filling_at(const Vector& x, Index frequency) const {
  const auto values = layers_of(x, x.size() / length(layers_));
  Filling result{ComplexVector::Zero(values.rows())};
  for (Index layer = 0; layer < values.cols(); ++layer) {
    result.contrast += contrasts_(frequency, layer) * values.col(layer);
    if (layers_[layer] == Ingredient::metal) result.metal = values.col(layer);
    if (layers_[layer] == Ingredient::density)
      result.excess_density = std::abs(q_min_) * values.col(layer);
  }
  return result;
}

Filling LinearLaw::filling(const Vector& x, Complex k) const {
  return filling_at(x, spectra_ ? spectra_->row_for(k) : 0);
}

Filling LinearLaw::slope(const Vector& x, Index layer, Complex k) const {
  const Index cells = x.size() / length(layers_);
  Vector unit = Vector::Zero(x.size());
  unit.segment(layer * cells, cells).setOnes();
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
  Matrix values = Matrix::Zero(filling.contrast.size(), length(layers_));
  for (Index layer = 0; layer < values.cols(); ++layer) {
    switch (layers_[layer]) {
    case Ingredient::dielectric:
      values.col(layer) = filling.contrast.real() / q_min_;
      break;
    case Ingredient::absorption:
      values.col(layer) = filling.contrast.imag() / std::abs(q_min_);
      break;
    case Ingredient::metal:
      if (filling.metal.size() > 0) values.col(layer) = filling.metal;
      break;
    case Ingredient::density:
      if (filling.excess_density.size() > 0)
        values.col(layer) = filling.excess_density / std::abs(q_min_);
      break;
    case Ingredient::dispersion:
      // Its column is orthogonal to the dispersion of every other layer.
      for (Index frequency = 0; frequency < filling.dispersion.cols(); ++frequency)
        values.col(layer) +=
            (std::conj(contrasts_(frequency, layer)) * filling.dispersion.col(frequency)).real() /
            contrasts_.col(layer).squaredNorm();
      break;
    }
  }
  return values.reshaped();
}

} // namespace monoscat
