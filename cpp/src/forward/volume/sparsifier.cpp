// Q is made of the matrices of linear elements with one quadrature point. Such elements reflect
// nothing where their length changes, so a few of complex length absorb the outgoing waves: M.
// Guddati and K.-W. Lim, Int. J. Numer. Methods Eng. 66 (2006) 949.
#include "forward/volume/sparsifier.hpp"

#include "linalg/kernels.hpp"

#include <Eigen/QR>

namespace monoscat {
namespace {

/// Q G is made small up to so many cells away. Farther off G is a plane wave, which Q must cancel
/// far better, since its error there adds up over the whole medium.
constexpr Index fitted_reach = 4, angles_a_quadrant = 6;
constexpr double plane_wave_weight = 1e3;

/// An element of length 2 / r swallows the wave that goes as exp(-r x), in cells. The rates cover
/// waves from head-on to grazing, and those that fade over a cell or over the whole box.
struct Absorber {
  double cosine, fading_a_cell, fading_a_box;
};
const std::vector<Absorber>& absorbers(int dimension) {
  static const std::vector<Absorber> plane{{0, 0.6, 0}, {0.2, 0, 6}, {0.5, 0, 1}, {0.9, 0, 0}},
      space{{0.3, 0.4, 0}, {0.5, 0, 2}, {0.9, 0, 0}};
  return dimension == 2 ? plane : space;
}

/// The mean and the second difference at a point, each for the offsets -1, 0 and 1.
using Weights = std::array<std::array<Complex, 3>, 2>;

Weights between(Complex below, Complex above) {
  return {{{below / 4.0, (below + above) / 4.0, above / 4.0},
           {-1.0 / below, 1.0 / below + 1.0 / above, -1.0 / above}}};
}

/// Q at a point with these weights along the axes, in the order of the offsets.
ComplexVector stencil_of(int dimension, const ComplexVector& terms,
                         const std::array<const Weights*, 3>& weights) {
  ComplexVector entries = ComplexVector::Zero(dimension == 2 ? 9 : 27);
  Index entry = 0;
  for_each_offset(dimension, 1, [&](const Steps& offset) {
    for (Index term = 0; term < terms.size(); ++term) {
      Complex product = terms(term);
      for (int axis = 0; axis < dimension; ++axis)
        product *= (*weights[axis])[(term >> axis) & 1][offset[axis] + 1];
      entries(entry) += product;
    }
    ++entry;
  });
  return entries;
}

/// The points along one axis. All those in the box, and so most, have the same weights.
struct Layers {
  Layers(int dimension, Complex phase, double box_width) {
    Complex inner = 1;
    for (const Absorber& absorber : absorbers(dimension)) {
      const Complex outer = 2.0 / (absorber.fading_a_cell + absorber.fading_a_box / box_width -
                                   imaginary_unit * absorber.cosine * phase);
      kinds.insert(kinds.begin(), between(outer, inner));
      kinds.push_back(between(inner, outer));
      inner = outer;
    }
    kinds.insert(kinds.begin() + length(kinds) / 2, between(1, 1));
  }

  Index kind_at(Index point, Index points) const {
    const Index depth = length(kinds) / 2;
    return std::min(point, depth) + std::max<Index>(point + depth + 1 - points, 0);
  }

  std::vector<Weights> kinds;
};

ComplexVector source_for(const Stencil& stencil, const Link& link) {
  if (link.elements.empty()) return stencil.source;
  return stencil.source.sum() *
         ComplexVector::Unit(stencil.source.size(), stencil.source.size() / 2);
}

Box padded(Box box, int dimension, Index cells) {
  for (int axis = 0; axis < dimension; ++axis) box.size[axis] += cells;
  return box;
}

/// The rows of Q - C q.
SingleMatrix assemble(const Grid& grid, const Stencil& stencil, const Steps& size,
                      const Cells& places, const Link& link, const ComplexVector& strengths) {
  const int dimension = grid.dimension();
  const Index depth = length(absorbers(dimension)), kinds = 2 * depth + 1;
  double width = 0;
  for (int axis = 0; axis < dimension; ++axis)
    width = std::max(width, as_real(size[axis] - 2 * depth) * grid.spacing(axis));
  std::vector<Layers> layers;
  layers.reserve(dimension);
  for (int axis = 0; axis < dimension; ++axis)
    layers.emplace_back(dimension, stencil.phases[axis], width / grid.spacing(axis));

  const Steps all_kinds{kinds, kinds, dimension == 3 ? kinds : 1};
  SingleMatrix by_kind(stencil.source.size(), count_of(all_kinds));
  for_each_place({}, all_kinds, [&](const Steps& kind) {
    std::array<const Weights*, 3> weights{};
    for (int axis = 0; axis < dimension; ++axis) weights[axis] = &layers[axis].kinds[kind[axis]];
    by_kind.col(index_in(all_kinds, kind)) =
        stencil_of(dimension, stencil.terms, weights).cast<Single>();
  });
  SingleMatrix rows(by_kind.rows(), count_of(size));
  for_each_place({}, size, [&](const Steps& at) {
    Steps kind{};
    for (int axis = 0; axis < dimension; ++axis)
      kind[axis] = layers[axis].kind_at(at[axis], size[axis]);
    rows.col(index_in(size, at)) = by_kind.col(index_in(all_kinds, kind));
  });
  for (Index site = 0; site < length(link.elements); ++site) {
    const Link::Element& element = link.elements[site];
    const Single strength(stencil.source.sum() * strengths(site));
    for (int from = 0; from < 4; ++from)
      for (int to = 0; to < 4; ++to)
        rows(4 + 3 * (to / 2 - from / 2) + to % 2 - from % 2, places[element.corners[from]]) -=
            element.weights[from] * element.weights[to] * strength;
  }
  for (Index i = 0; i < length(places) && link.elements.empty(); ++i) {
    Index entry = 0;
    for_each_offset(dimension, 1, [&](const Steps& offset) {
      rows(entry, places[i] - index_in(size, offset)) -=
          Single(stencil.source(entry) * strengths(i));
      ++entry;
    });
  }
  return rows;
}

} // namespace

Stencil::Stencil(const Grid& grid, Complex k, const std::function<Complex(const Steps&)>& entry) {
  const int dimension = grid.dimension();
  const bool space = dimension == 3;
  const Index count = Index{1} << dimension;
  for (int axis = 0; axis < dimension; ++axis) phases[axis] = k * grid.spacing(axis);
  const Weights even = between(1, 1);
  ComplexMatrix basis(space ? 27 : 9, count);
  for (Index term = 0; term < count; ++term)
    basis.col(term) =
        stencil_of(dimension, ComplexVector::Unit(count, term), {&even, &even, &even});
  // Scaling the mean keeps the unknowns of one size at any frequency.
  const Complex mean_scale = phases[0] * phases[0];
  basis.col(0) *= mean_scale;

  // A row has a function's values around a point, and so gives Q of it there.
  std::vector<Complex> far_rows, near_rows;
  const auto add_row = [&](std::vector<Complex>& rows, const auto& function) {
    for_each_offset(dimension, 1, [&](const Steps& offset) { rows.push_back(function(offset)); });
  };
  const auto seen_from = [&entry](const Steps& at) {
    return [&entry, at](const Steps& by) {
      return entry({std::abs(at[0] + by[0]), std::abs(at[1] + by[1]), std::abs(at[2] + by[2])});
    };
  };
  for_each_offset(dimension, fitted_reach, [&](const Steps& at) {
    const bool near = std::max({std::abs(at[0]), std::abs(at[1]), std::abs(at[2])}) <= 1;
    add_row(near ? near_rows : far_rows, seen_from(at));
  });
  const Steps angles{angles_a_quadrant, space ? angles_a_quadrant : 1, 1};
  for_each_place({}, angles, [&](const Steps& angle) {
    const double height = space ? (as_real(angle[1]) + 0.5) / angles_a_quadrant : 0;
    const Complex level =
        std::sqrt(1 - square(height)) * cis(pi / 2 * (as_real(angle[0]) + 0.5) / angles_a_quadrant);
    add_row(far_rows, [&](const Steps& by) {
      return plane_wave_weight / std::sqrt(as_real(count_of(angles))) *
             std::cos(phases[0] * level.real() * as_real(by[0])) *
             std::cos(phases[1] * level.imag() * as_real(by[1])) *
             std::cos(phases[2] * height * as_real(by[2]));
    });
  });
  const auto by_term = [&](const std::vector<Complex>& rows) -> ComplexMatrix {
    const Eigen::Map<const ComplexMatrix> values(rows.data(), basis.rows(),
                                                 length(rows) / basis.rows());
    return complex_product(values.transpose(), basis);
  };

  // The difference along the first axis has the weight 1.
  ComplexMatrix far = by_term(far_rows);
  far.col(1).swap(far.col(count - 1));
  terms = ComplexVector::Ones(count);
  terms.head(count - 1) = far.leftCols(count - 1).householderQr().solve(-far.col(count - 1));
  std::swap(terms(1), terms(count - 1));
  source = complex_product(by_term(near_rows), terms);
  terms(0) *= mean_scale;
}

Box Sparsifier::lattice_around(int dimension, const Box& box) {
  return box.grown(dimension, length(absorbers(dimension)));
}

double Sparsifier::bytes(int dimension, const Steps& lattice) {
  const Dissection::Cost cost = Dissection::cost(lattice);
  const double stencils = std::pow(3, dimension) * as_real(count_of(lattice));
  return sizeof(Single) * (cost.kept + 2 * cost.open + stencils) + 200 * as_real(count_of(lattice));
}

Sparsifier::Sparsifier(const Grid& grid, const Stencil& stencil, const Link& link,
                       const ComplexVector& strengths, Index padding)
    : dimension_(grid.dimension()),
      lattice_(
          lattice_around(dimension_, padded(Box::around(grid, link.points), dimension_, padding))),
      places_(lattice_.places_of(grid, link.points)),
      source_rows_(stencil.source.size() / 3, Lanes<float>{}),
      factors_(dimension_, lattice_.size,
               assemble(grid, stencil, lattice_.size, places_, link, strengths)) {
  const ComplexVector source = source_for(stencil, link);
  for (Index entry = 0; entry < source.size(); ++entry)
    set_lane(source_rows_[entry / 3], entry % 3, source(entry));
}

Bundle<float> Sparsifier::radiate(const Bundle<float>& currents) const {
  const Steps& size = lattice_.size;
  const Index points = count_of(size), margin = index_in(size, {1, 1, dimension_ - 2});
  Bundle<float> spread(points, Lanes<float>{}), values(points, Lanes<float>{});
  for (Index i = 0; i < length(places_); ++i) spread[places_[i]] = currents[i];
  // The layers have no currents, so a row of the lattice may run on into the next.
  constexpr Index run = 256;
  for (Index first = margin; first < points - margin; first += run) {
    const Lanes<float>* row = source_rows_.data();
    for_each_offset(dimension_, 1, [&](const Steps& offset) {
      if (offset[0] == -1)
        kernels().combine({(row++)->real, 1, 0, 3, 1, std::min(run, points - margin - first), 1, 1},
                          &spread[first + index_in(size, offset)], &values[first]);
    });
  }
  factors_.solve(values);
  Bundle<float> fields(places_.size());
  for (Index i = 0; i < length(places_); ++i) fields[i] = values[places_[i]];
  return fields;
}

} // namespace monoscat
