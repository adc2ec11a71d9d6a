// How the material of a cell acts on the lattice on which G is tabulated: through a few sites, each
// of which samples the field with some weights, and sends a current back with the same weights.
//
// For TM waves the lattice is that of the cells' centres, and a cell is one site of strength q. For
// TE waves, and for sound with a density, it is that of their corners. A cell is then a bilinear
// finite element, whose four sites are the mean, the two differences and the twist of its corners.
// Its quadrature is that of M. Guddati and B. Yue, Comput. Methods Appl. Mech. Eng. 193 (2004) 275,
// which has no dispersion of second order.
#pragma once

#include "forward/model.hpp"
#include "linalg/bundle.hpp"

#include <array>

namespace monoscat {

/// Some sites, and the points of the lattice that they touch.
struct Link {
  /// Where each site is a point.
  explicit Link(Cells same = {}) : points(std::move(same)) {}

  struct Element {
    /// Places in `points`; the first axis runs fastest.
    std::array<int, 4> corners;
    std::array<float, 4> weights;
  };

  Cells points;
  /// One for each site. Empty where the sites are the points.
  std::vector<Element> elements;

  /// Fields from the points to the sites, and currents the other way. For ComplexMatrix, with a
  /// row for each, and for both kinds of Bundle.
  template <class Values> Values to_sites(Values fields) const;
  template <class Values> Values to_points(Values currents) const;
};

/// Without metal or a density, a site's strength is a ratio of linear functions of its cell's
/// contrast. So its derivative of order n + 1 is (n + 1) times this times that of order n.
inline Complex derivative_ratio(Polarization polarization, Complex contrast) {
  return polarization == Polarization::te ? -1.0 / (1.0 + contrast) : 0.0;
}

class Elements {
public:
  Elements(Grid cells, const ModelledExperiment& experiment);

  Index sites_a_cell() const { return sites_a_cell_; }
  const Grid& cells() const { return cells_; }
  Grid lattice() const;

  Cells sites_of(const Cells& cells) const;
  Link link(const Cells& sites) const;
  /// The strength of every site.
  ComplexVector strengths(const Filling& filling) const;
  /// As Sensitivity::rates.
  ComplexMatrix rates(const Filling& filling, const Cells& cells) const;

private:
  struct Response {
    /// The strength, and its derivatives by the contrast, the metal and the density.
    Complex strength, by_contrast, by_metal, by_density = 0;
  };
  Response response(const Filling& filling, Index cell, Index part) const;

  Grid cells_;
  Index sites_a_cell_;
  bool with_density_;
  /// The stiffness of each of a cell's sites, over k^2.
  std::array<Complex, 4> stiffness_{};
};

} // namespace monoscat
