#include "fit/problem/prior.hpp"

#include "geometry/image_tools.hpp"
#include "runtime/require.hpp"

namespace monoscat {
namespace {

/// The share of metal in a cell from which more may grow.
constexpr double least_wall = 0.3;
/// The least density, as a share of the host's. Lighter cells would be as hard to solve for as
/// metal.
constexpr double least_density = 0.1;
/// A smaller rate, or a smaller breach of a restriction, is rounding.
constexpr double rounding = 1e-10;
/// Projections on one restriction after another. Those at a right angle need only one sweep.
constexpr int most_sweeps = 200;

} // namespace

ContrastRange::ContrastRange(double nearest, std::optional<double> q_max, bool both_signs,
                             double highest_present)
    : q_min(both_signs ? std::abs(nearest) : nearest), limits{0, infinity},
      present(highest_present) {
  require_contrast(q_min, "q_min", present);
  require(q_min != 0, "q_min must not be 0: give the contrast nearest to zero, with its sign");
  const double lowest = lowest_contrast - present;
  if (q_min < 0) limits.upper = std::max(1.0, lowest / q_min);
  if (q_max) {
    const double farthest = both_signs ? std::abs(*q_max) : *q_max;
    require_contrast(farthest, "q_max", present);
    limits.upper = farthest / q_min;
    require(limits.upper >= 1, "q_max must ", both_signs ? "" : "have the sign of q_min and ",
            "be at least as far from zero, got q_min = ", nearest, " and q_max = ", *q_max);
  }
  if (!both_signs) return;
  require(q_min < 1 + present, "with both signs, |q_min| must be below ", 1 + present,
          ", since no contrast reaches -1; got ", nearest);
  limits.lower = -std::min(limits.upper, std::max(1.0, -lowest / q_min));
}

Prior::Prior(const MaterialLaw& law, const ContrastRange& range, bool less_loss)
    : q_min(range.q_min), channels(law.channels()), guessed(range.guessed) {
  for (const Ingredient ingredient : channels) {
    switch (ingredient) {
    case Ingredient::dielectric:
      limits.push_back(range.limits);
      break;
    case Ingredient::absorption:
      limits.push_back({less_loss ? -infinity : 0, infinity});
      break;
    case Ingredient::metal:
      if (law.has(Ingredient::dielectric)) walled_channel = length(limits);
      limits.push_back({0, 1});
      break;
    case Ingredient::density:
      limits.push_back({(least_density - 1) / std::abs(q_min), infinity});
      break;
    case Ingredient::dispersion:
      limits.push_back({-infinity, infinity});
      break;
    }
  }
}

void Prior::confine(const MaterialLaw& law, Complex k, const Host::HalfPlane& half) {
  Vector rates(length(limits));
  for (Index channel = 0; channel < rates.size(); ++channel)
    rates(channel) =
        (half.normal * law.slope(Vector::Zero(rates.size()), channel, k).contrast(0)).real();
  rates = (rates.array().abs() > rounding * std::abs(q_min)).select(rates, 0);
  const double least = std::min(half.least - half.normal.real(), 0.0);
  Index channel = 0;
  if (rates.cwiseAbs().maxCoeff(&channel) == 0) return;
  if ((rates.array() != 0).count() > 1) {
    restrictions.push_back({rates.normalized(), least / rates.norm()});
  } else if (const double bound = least / rates(channel); rates(channel) > 0) {
    limits[channel].lower = std::max(limits[channel].lower, bound);
  } else {
    limits[channel].upper = std::min(limits[channel].upper, bound);
  }
}

Prior Prior::capped(double contrast) const {
  Prior prior = *this;
  for (Limits& channel : prior.limits)
    channel.upper = std::min(channel.upper, std::max(1.0, contrast / std::abs(q_min)));
  return prior;
}

Vector Prior::clamp(Vector x) const {
  const Index cells = x.size() / length(limits);
  const auto keep_within_limits = [this](auto values) {
    for (Index channel = 0; channel < values.cols(); ++channel)
      values.col(channel) =
          values.col(channel).cwiseMax(limits[channel].lower).cwiseMin(limits[channel].upper);
  };
  Eigen::Map<Matrix> image(x.data(), cells, length(limits));
  keep_within_limits(image);
  for (Index cell = 0; cell < cells && !restrictions.empty(); ++cell) {
    auto values = image.row(cell);
    bool breached = !values.isZero(0);
    for (int sweep = 0; sweep < most_sweeps && breached; ++sweep) {
      breached = false;
      for (const Restriction& each : restrictions) {
        const double lack = each.least - values.dot(each.rates);
        if (lack <= rounding) continue;
        values += lack * each.rates.transpose();
        breached = true;
      }
      keep_within_limits(values);
    }
  }
  return x;
}

Mask Prior::feasible(const Grid& grid, const Vector& x) const {
  Mask entries = interior.cells_of(grid).replicate(length(limits), 1);
  if (walled_channel) {
    const Index first = *walled_channel * grid.size();
    entries.segment(first, grid.size()) =
        entries.segment(first, grid.size()).array() &&
        dilate(grid, dilate(grid, x.segment(first, grid.size()))).array() > least_wall;
  }
  return entries;
}

Vector Prior::steepest_descent(const Vector& negative_gradient) const {
  const auto slopes = channels_of(negative_gradient, negative_gradient.size() / length(limits));
  Vector most = Vector::Zero(slopes.rows());
  for (Index channel = 0; channel < slopes.cols(); ++channel) {
    most = most.cwiseMax(slopes.col(channel));
    if (limits[channel].both_signs()) most = most.cwiseMax(-slopes.col(channel));
  }
  return most;
}

} // namespace monoscat
