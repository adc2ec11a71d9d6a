#include "forward/volume/elements.hpp"

namespace monoscat {
namespace {

constexpr std::array<std::array<float, 4>, 4> site_weights{{{0.25F, 0.25F, 0.25F, 0.25F},
                                                            {-0.5F, 0.5F, -0.5F, 0.5F},
                                                            {-0.5F, -0.5F, 0.5F, 0.5F},
                                                            {1, -1, -1, 1}}};
constexpr std::array site_masses{1.0, 1.0 / 6, 1.0 / 6, 1.0 / 36};

/// For TM waves, a share m of metal is the potential m / (1 - m + this m) in the lattice's Laplace
/// equation. A row of full cells then has u = 0 at its centres, and the row in front of it moves
/// that wall forward by m cells.
constexpr double wall_compliance = 1.0 / 12;
/// For TE waves, metal takes its share of the element away. It leaves this much stiffness, which
/// fixes the field inside it without letting waves travel there.
constexpr double metal_stiffness = 0.01;

template <class Real> void add_multiple(Lanes<Real>& sum, float weight, const Lanes<Real>& values) {
  sum = weighted_sum(Real{1}, sum, static_cast<Real>(weight), values);
}

} // namespace

template <class Values> Values Link::to_sites(Values fields) const {
  if (elements.empty()) return fields;
  if constexpr (std::is_same_v<Values, ComplexMatrix>) {
    ComplexMatrix sampled = ComplexMatrix::Zero(length(elements), fields.cols());
    for (Index wave = 0; wave < fields.cols(); ++wave)
      for (Index site = 0; site < sampled.rows(); ++site)
        for (int corner = 0; corner < 4; ++corner)
          sampled(site, wave) +=
              double{elements[site].weights[corner]} * fields(elements[site].corners[corner], wave);
    return sampled;
  } else {
    Values sampled(elements.size(), typename Values::value_type{});
    for (Index site = 0; site < length(elements); ++site)
      for (int corner = 0; corner < 4; ++corner)
        add_multiple(sampled[site], elements[site].weights[corner],
                     fields[elements[site].corners[corner]]);
    return sampled;
  }
}

template <class Values> Values Link::to_points(Values currents) const {
  if (elements.empty()) return currents;
  if constexpr (std::is_same_v<Values, ComplexMatrix>) {
    ComplexMatrix spread = ComplexMatrix::Zero(length(points), currents.cols());
    for (Index wave = 0; wave < currents.cols(); ++wave)
      for (Index site = 0; site < currents.rows(); ++site)
        for (int corner = 0; corner < 4; ++corner)
          spread(elements[site].corners[corner], wave) +=
              double{elements[site].weights[corner]} * currents(site, wave);
    return spread;
  } else {
    Values spread(points.size(), typename Values::value_type{});
    for (Index site = 0; site < length(elements); ++site)
      for (int corner = 0; corner < 4; ++corner)
        add_multiple(spread[elements[site].corners[corner]], elements[site].weights[corner],
                     currents[site]);
    return spread;
  }
}

template ComplexMatrix Link::to_sites(ComplexMatrix) const;
template Bundle<float> Link::to_sites(Bundle<float>) const;
template Bundle<double> Link::to_sites(Bundle<double>) const;
template ComplexMatrix Link::to_points(ComplexMatrix) const;
template Bundle<float> Link::to_points(Bundle<float>) const;
template Bundle<double> Link::to_points(Bundle<double>) const;

Elements::Elements(Grid cells, const ModelledExperiment& experiment)
    : cells_(std::move(cells)), sites_a_cell_(sites_for(experiment)),
      with_density_(experiment.with_density) {
  const Complex k = experiment.k;
  if (sites_a_cell_ == 1) {
    stiffness_[0] = 1.0 / (k * k * std::pow(cells_.pixel_volume(), 2.0 / cells_.dimension()));
    return;
  }
  for (int axis = 0; axis < 2; ++axis)
    stiffness_[1 + axis] = 1.0 / (k * k * square(cells_.spacing(axis)));
  stiffness_[3] = (stiffness_[1] + stiffness_[2]) / 6.0;
}

Grid Elements::lattice() const {
  if (sites_a_cell_ == 1) return cells_;
  const double x = cells_.spacing(0) / 2, y = cells_.spacing(1) / 2;
  return {{cells_.lower(0) - x, cells_.upper(0) + x, cells_.lower(1) - y, cells_.upper(1) + y},
          {cells_.pixels(0) + 1, cells_.pixels(1) + 1}};
}

Cells Elements::sites_of(const Cells& cells) const {
  Cells sites;
  sites.reserve(cells.size() * sites_a_cell());
  for (const Index cell : cells)
    for (Index part = 0; part < sites_a_cell(); ++part)
      sites.push_back(cell * sites_a_cell() + part);
  return sites;
}

Link Elements::link(const Cells& sites) const {
  if (sites_a_cell_ == 1) return Link(sites);
  const Index row = cells_.pixels(0) + 1;
  std::vector<int> places(row * (cells_.pixels(1) + 1), -1);
  Link link;
  for (const Index site : sites) {
    const auto at = cells_.position(site / 4);
    Link::Element& element = link.elements.emplace_back(Link::Element{{}, site_weights[site % 4]});
    for (int corner = 0; corner < 4; ++corner) {
      const Index point = (at[1] + corner / 2) * row + at[0] + corner % 2;
      if (places[point] < 0) {
        places[point] = static_cast<int>(link.points.size());
        link.points.push_back(point);
      }
      element.corners[corner] = places[point];
    }
  }
  return link;
}

Elements::Response Elements::response(const Filling& filling, Index cell, Index part) const {
  const Complex q = filling.contrast(cell), stiffness = stiffness_[part];
  const double metal = filling.metal.size() > 0 ? filling.metal(cell) : 0;
  if (sites_a_cell_ == 1) {
    const double softness = 1 / (1 - (1 - wall_compliance) * metal);
    return {q - metal * softness * stiffness, 1, -square(softness) * stiffness};
  }
  if (with_density_) {
    // div(grad u / rho) + k^2 (1 + q) u / rho = 0.
    const double excess = filling.excess_density.size() > 0 ? filling.excess_density(cell) : 0,
                 buoyancy = 1 / (1 + excess), mass = site_masses[part];
    return {buoyancy * (excess * stiffness + (q - excess) * mass), buoyancy * mass, 0,
            square(buoyancy) * (stiffness - (1.0 + q) * mass)};
  }
  const double lost = (1 - metal_stiffness) * metal;
  const Complex inverse = 1.0 / (1.0 + q);
  return {(q + lost) * inverse * stiffness - metal * site_masses[part],
          (1 - lost) * inverse * inverse * stiffness,
          (1 - metal_stiffness) * inverse * stiffness - site_masses[part]};
}

ComplexVector Elements::strengths(const Filling& filling) const {
  ComplexVector values(cells_.size() * sites_a_cell());
  for (Index cell = 0, site = 0; cell < cells_.size(); ++cell)
    for (Index part = 0; part < sites_a_cell(); ++part)
      values(site++) = response(filling, cell, part).strength;
  return values;
}

ComplexMatrix Elements::rates(const Filling& filling, const Cells& cells) const {
  ComplexMatrix values(length(cells) * sites_a_cell(), with_density_ ? 4 : 3);
  Index site = 0;
  for (const Index cell : cells) {
    for (Index part = 0; part < sites_a_cell(); ++part) {
      const Response here = response(filling, cell, part);
      values.row(site++) = Eigen::RowVector4cd(here.by_contrast, imaginary_unit * here.by_contrast,
                                               here.by_metal, here.by_density)
                               .head(values.cols());
    }
  }
  return values;
}

} // namespace monoscat
