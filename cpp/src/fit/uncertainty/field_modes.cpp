#include "fit/uncertainty/field_modes.hpp"

#include "linalg/dense.hpp"
#include "runtime/numbers.hpp"

#include <utility>

namespace monoscat {

FieldModes::FieldModes(Grid box) : box_(std::move(box)) {}

// The constant comes first, and then the cosine and the sine of each wave number.
double FieldModes::wave_number(int axis, Index mode) const {
  const Index cycles = (mode + 1) / 2;
  return 2 * pi * as_real(cycles) / box_.extent(axis);
}

Vector FieldModes::deviations(const Roughness& roughness) const {
  const double half_dimension = box_.dimension() / 2.0,
               power = roughness.smoothness + half_dimension,
               peak = std::pow(4 * pi * square(roughness.reach), half_dimension) *
                      std::tgamma(power) / std::tgamma(roughness.smoothness) /
                      (box_.pixel_volume() * as_real(box_.size()));
  return Vector::NullaryExpr(size(), [&](Index mode) {
    double squared = 0;
    for (int axis = 0; axis < box_.dimension(); ++axis)
      squared += square(roughness.reach * wave_number(axis, box_.position(mode).at(axis)));
    return roughness.deviation * std::sqrt(peak * std::pow(1 + squared, -power));
  });
}

FieldModes::Table::Table(const FieldModes& modes, const Grid& points) {
  for (int axis = 0; axis < points.dimension(); ++axis) {
    const Eigen::ArrayXd places = points.centers(axis).array() - modes.box_.lower(axis);
    Matrix& waves = to_modes_.emplace_back(Matrix::Ones(places.size(), modes.box_.pixels(axis)));
    for (Index mode = 1; mode < waves.cols(); ++mode)
      waves.col(mode) =
          std::sqrt(2.0) *
          (modes.wave_number(axis, mode) * places + (mode % 2 == 0 ? 0 : pi / 2)).sin();
    to_points_.emplace_back(waves.transpose());
  }
}

// Each product also turns the axes, so that the next one runs fastest.
Vector FieldModes::Table::along_axes(const std::vector<Matrix>& factors, const Vector& values) {
  Matrix result = values;
  for (const Matrix& factor : factors)
    result = product(
        Eigen::Map<const Matrix>(result.data(), factor.rows(), result.size() / factor.rows()),
        factor, Form::adjoint_left);
  return result.reshaped();
}

} // namespace monoscat
