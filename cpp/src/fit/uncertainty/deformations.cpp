#include "fit/uncertainty/deformations.hpp"

#include "fit/optimiser/metal.hpp"
#include "fit/problem/artefacts.hpp"
#include "geometry/image_tools.hpp"
#include "runtime/numbers.hpp"

#include <utility>

namespace monoscat {
namespace {

// The next seven make the error bars cover the corpus. Larger deviations widen them all. Smoother
// fields widen those of long waves against those of short ones.
/// Of an outline's place, in radii. In 3D it is two thirds of this, which moves as much of a body.
constexpr double shift_deviation = 0.32;
/// The same for metal alone. Its fit can miss the depth of a cavity by half a wavelength.
constexpr double metal_shift_deviation = 0.45;
/// The prior deviation of the contrast's logarithm.
constexpr double factor_deviation = 0.45;
/// See Roughness.
constexpr double shift_smoothness = 2;
constexpr double factor_smoothness = 1.5;
/// Added to both for homogeneous bodies.
constexpr double smoothness_of_bodies = 0.6;
/// A body above q_min may stand for a wider and fainter one, or for layers. So the deviation of its
/// contrast is multiplied by its level, up to this. Where q_min is only a guess, an image of cells
/// may be the blur of far stronger bodies, and gets it all.
constexpr double highest_level = 3;
/// The prior deviation of one channel against the others, as a share of factor_deviation.
constexpr double mixture_share = 0.3;
/// The reach of the fields, in radii.
constexpr double reach = 0.5;
/// In radii. The fields repeat after the width of the bodies plus this.
constexpr double period_margin = 1.5;
/// In a field, in 2D and in 3D. More would show only ripples that are too fine to count.
constexpr std::array usual_modes{1000.0, 2200.0};
/// Small bodies that lie far apart need more modes, until half a wave of the finest is no wider
/// than this many radii. The next constant limits their number.
constexpr double widest_ripple = 0.45;
constexpr double most_modes = 12'000;
/// The linear model of a larger logarithm of the factor would not hold.
constexpr double largest_logarithm = 1;

std::vector<Index> valued_channels(const Prior& prior) {
  std::vector<Index> channels;
  for (Index channel = 0; channel < length(prior.channels); ++channel)
    if (prior.channels[channel] != Ingredient::metal) channels.push_back(channel);
  return channels;
}

/// The radius of the ball whose volume an even image with the same mass and norm would have.
double radius_of(const Grid& grid, const Vector& sizes) {
  const double volume = grid.pixel_volume() * square(sizes.sum()) / sizes.squaredNorm();
  return grid.dimension() == 2 ? std::sqrt(volume / pi) : std::cbrt(0.75 * volume / pi);
}

/// The smallest block of a grid's cells that holds these.
Grid box_around(const Grid& grid, const Cells& cells) {
  std::vector<double> region;
  std::vector<Index> counts;
  for (int axis = 0; axis < grid.dimension(); ++axis) {
    Index first = grid.pixels(axis), last = 0;
    for (const Index cell : cells) {
      first = std::min(first, grid.position(cell).at(axis));
      last = std::max(last, grid.position(cell).at(axis));
    }
    for (const Index face : {first, last + 1})
      region.push_back(grid.lower(axis) + as_real(face) * grid.spacing(axis));
    counts.push_back(last + 1 - first);
  }
  return {region, counts};
}

Cells places_in(const Grid& box, const Grid& grid, const Cells& cells) {
  Cells places;
  places.reserve(cells.size());
  for (const Index cell : cells) {
    std::array<Index, 3> position = grid.position(cell);
    for (int axis = 0; axis < grid.dimension(); ++axis)
      position.at(axis) -= std::lround((box.lower(axis) - grid.lower(axis)) / grid.spacing(axis));
    places.push_back(box.index(position));
  }
  return places;
}

FieldModes modes_on(const Grid& box, double radius) {
  std::vector<double> region;
  std::vector<Index> counts;
  double volume = 1;
  for (int axis = 0; axis < box.dimension(); ++axis) {
    region.insert(region.end(), {box.lower(axis), box.upper(axis) + period_margin * radius});
    volume *= box.extent(axis) + period_margin * radius;
  }
  const auto cell_for = [&](double modes) {
    return std::pow(volume / modes, 1.0 / box.dimension());
  };
  const double cell =
      std::max({std::min(cell_for(usual_modes.at(box.dimension() - 2)), widest_ripple * radius),
                cell_for(most_modes), box.spacing(0)});
  counts.reserve(box.dimension());
  // An odd count gives each cosine its sine.
  for (int axis = 0; axis < box.dimension(); ++axis)
    counts.push_back(ceil_index((box.extent(axis) + period_margin * radius) / cell) | 1);
  return FieldModes({region, counts});
}

/// Along an axis, by cell and channel.
Matrix slopes_of(const Fit& fit, const Cells& cells, int axis) {
  const auto channels = channels_of(fit.x, fit.grid.size());
  Matrix slopes = Matrix::Zero(length(cells), channels.cols());
  for (Index i = 0; i < length(cells); ++i)
    for (const Index sense : {-1, 1})
      if (const Index other = neighbour(fit.grid, cells[i], axis, sense); other >= 0)
        slopes.row(i) += as_real(sense) * channels.row(other);
  return slopes / (2 * fit.grid.spacing(axis));
}

} // namespace

Deformations::Deformations(Problem problem, const Fit& fit, bool of_bodies)
    : problem_(std::move(problem)), grid_(fit.grid), valued_(valued_channels(problem_.prior)),
      image_(sharpened(fit)),
      metal_depth_(problem_.law->has(Ingredient::metal)
                       ? metal_depth(grid_, fit.filling.metal, problem_.polarization())
                       : Vector()),
      window_(
          nonzero_cells(dilate(grid_, without_faint(magnitudes(grid_, fit.x), negligible_share)))),
      radius_(radius_of(grid_,
                        metal_depth_.size() > 0
                            ? Vector((metal_depth_.array() > 0).select(1, magnitudes(grid_, fit.x)))
                            : magnitudes(grid_, fit.x))),
      box_(box_around(grid_, window_)), places_(places_in(box_, grid_, window_)),
      modes_(modes_on(box_, radius_)), table_(modes_, box_) {
  const int dimension = grid_.dimension();
  const Index valued = length(valued_), count = dimension + (valued > 1 ? 1 + valued : valued);
  const Vector sizes = magnitudes(grid_, fit.x);
  const double own_level = std::clamp(sizes.squaredNorm() / sizes.sum(), 1.0, highest_level),
               level_of_cells = problem_.prior.guessed ? highest_level : 1;
  const double smoother = of_bodies ? smoothness_of_bodies : 0,
               level = of_bodies ? own_level : level_of_cells,
               shift =
                   2 * radius_ / dimension * (valued > 0 ? shift_deviation : metal_shift_deviation);
  deviations_ =
      modes_.deviations({level * factor_deviation, reach * radius_, factor_smoothness + smoother})
          .replicate(1, count);
  deviations_.leftCols(dimension).colwise() =
      modes_.deviations({shift, reach * radius_, shift_smoothness + smoother});

  rates_.setZero(length(window_) * problem_.channel_count(), count);
  const auto rates_of = [&](Index field) {
    return Eigen::Map<Matrix>(rates_.col(field).data(), length(window_), problem_.channel_count());
  };
  for (int axis = 0; axis < dimension; ++axis) rates_of(axis) = slopes_of(fit, window_, axis);
  const Matrix material = channels_of(fit.x, grid_.size())(window_, valued_);
  if (valued > 0) rates_of(dimension)(all, valued_) = material;
  for (Index field = dimension + 1; field < count; ++field)
    rates_of(field).col(valued_[field - dimension - 1]) = mixture_share * material.rowwise().norm();
}

Vector Deformations::weights() const {
  return (deviations_.array().rowwise() / deviations_.colwise().maxCoeff().array()).reshaped();
}

Matrix Deformations::fields(const FieldModes::Table& table, const Vector& parameters) const {
  const Matrix coefficients = deviations_.cwiseProduct(channels_of(parameters, modes_.size()));
  Matrix result;
  for (Index field = 0; field < coefficients.cols(); ++field) {
    const Vector values = table.field(coefficients.col(field));
    result.conservativeResize(values.size(), field + 1);
    result.col(field) = values;
  }
  return result;
}

Vector Deformations::change(const Vector& parameters) const {
  const Matrix values = fields(table_, parameters)(places_, all);
  return rates_.cwiseProduct(values.replicate(problem_.channel_count(), 1)).rowwise().sum();
}

Vector Deformations::adjoint(const Vector& values) const {
  Matrix result = deviations_;
  Vector on_box = Vector::Zero(box_.size());
  for (Index field = 0; field < result.cols(); ++field) {
    const Vector by_entry = rates_.col(field).cwiseProduct(values);
    on_box(places_) = channels_of(by_entry, length(window_)).rowwise().sum();
    result.col(field).array() *= table_.adjoint(on_box).array();
  }
  return result.reshaped();
}

std::function<Image(const Vector&)> Deformations::images_on(const Grid& points) const {
  return [this, table = FieldModes::Table(modes_, points), unmoved = places_on(grid_, points),
          inside = problem_.prior.interior.cells_of(points)](const Vector& parameters) {
    const int dimension = grid_.dimension();
    const Matrix values = fields(table, parameters);
    Matrix places = unmoved;
    for (int axis = 0; axis < dimension; ++axis)
      places.col(axis) += values.col(axis) / grid_.spacing(axis);
    Matrix x = image_.at(places);
    const Vector sizes = x(all, valued_).rowwise().norm();
    if (!valued_.empty())
      x.array().colwise() *= values.col(dimension)
                                 .cwiseMax(-largest_logarithm)
                                 .cwiseMin(largest_logarithm)
                                 .array()
                                 .exp();
    for (Index field = dimension + 1; field < values.cols(); ++field)
      x.col(valued_[field - dimension - 1]) +=
          mixture_share * sizes.cwiseProduct(values.col(field));
    Mask metal;
    if (metal_depth_.size() > 0)
      metal = inside.array() &&
              interpolate(grid_, metal_depth_.transpose(), places).transpose().array() > 0;
    return image_of(problem_, inside.replicate(x.cols(), 1).select(x.reshaped(), 0), metal);
  };
}

} // namespace monoscat
