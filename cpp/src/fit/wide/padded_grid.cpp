#include "fit/wide/padded_grid.hpp"

#include "fit/problem/channels.hpp"
#include "linalg/dense.hpp"

namespace monoscat {
namespace {

/// The period over the region's width. With less, opposite edges would feel each other.
constexpr double padding = 1.06;

Index period_for(const Grid& grid, int axis) {
  return ceil_index(padding * as_real(grid.pixels(axis))) + 1;
}

} // namespace

Canvas::Canvas(const Grid& region, const Interior& interior, double cell)
    : grid_(region.region(),
            {ceil_index(region.extent(0) / cell), ceil_index(region.extent(1) / cell)}),
      transform_(period_for(grid_, 0), period_for(grid_, 1)),
      inside_(Eigen::ArrayXf::Ones(transform_.period(0) * transform_.period(1))),
      frequencies_(transform_.mode_count(), 2) {
  inside_ = padded(interior.cells_of(grid_).cast<double>());
  for (int axis = 0; axis < 2; ++axis) {
    const double step = 2 * pi / (as_real(transform_.period(axis)) * grid_.spacing(axis));
    for (Index mode = 0; mode < frequencies_.rows(); ++mode)
      frequencies_(mode, axis) = static_cast<float>(step * transform_.frequency(mode).at(axis));
  }
}

Planes Canvas::padded(const Vector& x) const {
  const Index width = grid_.pixels(0);
  const auto layers = layers_of(x, grid_.size());
  Planes planes = Planes::Zero(inside_.size(), layers.cols());
  for (Index row = 0; row < grid_.pixels(1); ++row)
    planes.middleRows(row * transform_.period(0), width) =
        layers.middleRows(row * width, width).cast<float>();
  return planes.array().colwise() * inside_;
}

Vector Canvas::cropped(const Planes& planes) const {
  const Index width = grid_.pixels(0);
  Matrix layers(grid_.size(), planes.cols());
  for (Index row = 0, first = 0; row < grid_.pixels(1); ++row, first += transform_.period(0))
    layers.middleRows(row * width, width) =
        (planes.middleRows(first, width).array().colwise() * inside_.segment(first, width))
            .cast<double>();
  return layers.reshaped();
}

BandLimiter::BandLimiter(const Grid& from, const Grid& to, const Grid& limit) {
  for (int axis = 0; axis < 2; ++axis) {
    const double band = pi / std::max(from.spacing(axis), limit.spacing(axis)),
                 peak = band * from.spacing(axis) / pi;
    const Vector sources = from.centers(axis), targets = to.centers(axis);
    Matrix &weights = weights_.at(axis), &bends = bends_.at(axis);
    weights = bends = Matrix(targets.size(), sources.size());
    for (Index j = 0; j < sources.size(); ++j) {
      for (Index i = 0; i < targets.size(); ++i) {
        const double t = band * (targets(i) - sources(j));
        const bool at_peak = std::abs(t) < 1e-3;
        const double sinc = at_peak ? 1 : std::sin(t) / t;
        weights(i, j) = peak * sinc;
        bends(i, j) = peak * square(band) *
                      (at_peak ? -1.0 / 3 : 2 * (sinc - std::cos(t)) / square(t) - sinc);
      }
    }
  }
}

Vector BandLimiter::between(const Matrix& along_x, const Vector& image, const Matrix& along_y) {
  const Eigen::Map<const Matrix> values(image.data(), along_x.cols(), along_y.cols());
  return product(product(along_x, values), along_y, Form::transpose_right).reshaped();
}

Vector BandLimiter::adjoint(const Vector& values) const {
  return between(weights_[0].transpose(), values, weights_[1].transpose());
}

Vector BandLimiter::laplacian(const Vector& image) const {
  return between(bends_[0], image, weights_[1]) + between(weights_[0], image, bends_[1]);
}

Vector BandLimiter::laplacian_adjoint(const Vector& values) const {
  return between(bends_[0].transpose(), values, weights_[1].transpose()) +
         between(weights_[0].transpose(), values, bends_[1].transpose());
}

} // namespace monoscat
