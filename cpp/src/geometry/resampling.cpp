#include "geometry/resampling.hpp"

#include "geometry/cells.hpp"
#include "linalg/dense.hpp"
#include "runtime/numbers.hpp"
#include "runtime/parallel.hpp"

namespace monoscat {
namespace {

/// The cells along one axis that a place takes its value from, with their weights.
template <std::size_t count> struct Nodes {
  std::array<Index, count> cells{};
  std::array<double, count> weights{1};
};

/// The place counts cells from the centre of the first. Past the last centre, its value goes on.
Nodes<2> linear_nodes(double place, Index cells) {
  const double node = std::floor(place);
  const auto below = static_cast<Index>(node);
  return {{std::clamp<Index>(below, 0, cells - 1), std::clamp<Index>(below + 1, 0, cells - 1)},
          {1 - (place - node), 1 - (node + 1 - place)}};
}

/// Lagrange's weights. Near an edge the nodes lie to one side.
Nodes<4> cubic_nodes(double place, Index cells) {
  const Index count = std::min<Index>(4, cells),
              first = std::clamp<Index>(ceil_index(place) - 2, 0, cells - count);
  Nodes<4> nodes;
  for (Index node = 0; node < count; ++node) {
    nodes.cells[node] = first + node;
    nodes.weights[node] = 1;
    for (Index other = 0; other < count; ++other)
      if (other != node)
        nodes.weights[node] *= (place - as_real(first + other)) / as_real(node - other);
  }
  return nodes;
}

/// Calls visit(cell, weight) for the product of one such rule along each axis.
template <class Rule, class Visit>
void for_each_node(const Grid& grid, const Matrix& places, Index place, const Rule& rule,
                   const Visit& visit) {
  const auto x = rule(places(place, 0), grid.pixels(0)), y = rule(places(place, 1), grid.pixels(1)),
             z = places.cols() == 3 ? rule(places(place, 2), grid.pixels(2)) : decltype(x){};
  for (std::size_t k = 0; k < (places.cols() == 3 ? z.cells.size() : 1); ++k)
    for (std::size_t j = 0; j < y.cells.size(); ++j)
      for (std::size_t i = 0; i < x.cells.size(); ++i)
        visit(grid.index({x.cells[i], y.cells[j], z.cells[k]}),
              x.weights[i] * y.weights[j] * z.weights[k]);
}

} // namespace

Matrix places_on(const Grid& from, const Grid& to) {
  Matrix places(to.size(), to.dimension());
  Index stride = 1;
  for (int axis = 0; axis < to.dimension(); stride *= to.pixels(axis++)) {
    const double scale = to.extent(axis) / from.extent(axis),
                 offset = (to.lower(axis) - from.lower(axis)) / from.spacing(axis);
    auto lines = places.col(axis).reshaped(stride, to.size() / stride);
    for (Index line = 0; line < lines.cols(); ++line)
      lines.col(line).setConstant((as_real(line % to.pixels(axis)) + 0.5) *
                                      as_real(from.pixels(axis)) / as_real(to.pixels(axis)) *
                                      scale +
                                  offset - 0.5);
  }
  return places;
}

Matrix interpolate(const Grid& grid, const Matrix& table, const Matrix& places) {
  Matrix result = Matrix::Zero(table.rows(), places.rows());
  for (Index place = 0; place < places.rows(); ++place)
    for_each_node(grid, places, place, linear_nodes, [&](Index cell, double weight) {
      for (Index row = 0; row < table.rows(); ++row)
        result(row, place) += weight * table(row, cell);
    });
  return result;
}

Vector resample(const Grid& from, const Vector& values, const Grid& to) {
  return interpolate(from, values.transpose(), places_on(from, to)).transpose();
}

Vector cell_means(const Grid& from, Vector values, const Grid& to, bool smooth) {
  Index faster = 1;
  for (int axis = 0; axis < from.dimension(); faster *= to.pixels(axis++)) {
    const Index before = from.pixels(axis), after = to.pixels(axis),
                slower = values.size() / (faster * before);
    const double width = std::max(to.spacing(axis) / from.spacing(axis), smooth ? 1.0 : 0.0);
    const Vector starts =
        (to.centers(axis).array() - from.lower(axis)) / from.spacing(axis) - width / 2;
    Vector means = Vector::Zero(faster * after * slower);
    for (Index outer = 0; outer < slower; ++outer) {
      for (Index i = 0; i < after; ++i) {
        const double start = std::max(starts(i), 0.0),
                     end = std::min(starts(i) + width, as_real(before));
        for (auto j = static_cast<Index>(std::min(start, as_real(before))); as_real(j) < end; ++j)
          means.segment((outer * after + i) * faster, faster) +=
              (std::min(end, as_real(j + 1)) - std::max(start, as_real(j))) / width *
              values.segment((outer * before + j) * faster, faster);
      }
    }
    values = std::move(means);
  }
  return values;
}

ComplexMatrix interpolate_cubic(const Grid& grid, const Matrix& points,
                                const std::function<ComplexMatrix(const Cells&)>& on_cells) {
  Matrix places = points;
  for (int axis = 0; axis < grid.dimension(); ++axis)
    places.col(axis) = (points.col(axis).array() - grid.lower(axis)) / grid.spacing(axis) - 0.5;
  Vector used = Vector::Zero(grid.size());
  for (Index p = 0; p < points.rows(); ++p)
    for_each_node(grid, places, p, cubic_nodes, [&](Index cell, double) { used(cell) = 1; });
  const Cells cells = nonzero_cells(used);
  std::vector<Index> columns(grid.size());
  for (Index i = 0; i < length(cells); ++i) columns[cells[i]] = i;

  const ComplexMatrix values = on_cells(cells).transpose();
  ComplexMatrix result = ComplexMatrix::Zero(values.rows(), points.rows());
  parallel_blocks(points.rows(), 256, [&](Index first, Index count) {
    for (Index p = first; p < first + count; ++p)
      for_each_node(grid, places, p, cubic_nodes, [&](Index cell, double weight) {
        result.col(p) += weight * values.col(columns[cell]);
      });
  });
  return result.transpose();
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
