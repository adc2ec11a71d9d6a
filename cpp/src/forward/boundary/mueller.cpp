// With S, K, K' and T the single layer, the double layer and their normal derivatives, and [.] the
// exterior operator less the interior one, which acts only within a curve:
//   u - [K] u + [S] du/dn = u_i,    du/dn - [T] u + [K'] du/dn = du_i/dn.
// The second equation and unknown are multiplied by the speed, so neither has a unit. The equations
// are C. Mueller's; the quadrature is that of R. Kress, Math. Comput. Modelling 15 (1991) 229.
#include "forward/boundary/mueller.hpp"

#include "geometry/fourier.hpp"
#include "linalg/dense.hpp"
#include "runtime/parallel.hpp"
#include "special/bessel.hpp"

namespace monoscat {
namespace {

/// The quadrature weight times (i / 4) H_0, (i / 4) k H_1 / r and (i / 4) k^2 H_0.
struct Radial {
  Complex single, slope, bend;

  Radial operator-(const Radial& other) const {
    return {single - other.single, slope - other.slope, bend - other.bend};
  }
};

/// The logarithmic part of (i / 4) H_n is -J_n / (4 pi); it takes the weight `log_weight` besides.
Radial radial(double k, double distance, double weight, double log_weight) {
  const Hankel h = hankel(k * distance);
  const auto weighted = [&](Complex value) {
    return Complex(-weight / 4 * value.imag() - log_weight * (0.25 / pi) * value.real(),
                   weight / 4 * value.real());
  };
  const Complex single = weighted(h.order0);
  return {single, weighted(h.order1) * (k / distance), single * (k * k)};
}

/// Kress's weights for log(4 sin^2(t / 2)), less the trapezoidal rule's, by the offset of the
/// nodes.
Vector logarithm_corrections(Index count) {
  const Index half = count / 2;
  const double step = 2 * pi / as_real(count);
  ComplexVector series = ComplexVector::Zero(count + 1);
  for (Index m = 1; m <= half; ++m)
    series(half + m) = series(half - m) = -step / as_real(m == half ? 2 * m : m);
  Vector corrections = sample_series(series, count).real();
  for (Index j = 1; j < count; ++j)
    corrections(j) -= 2 * step * std::log(2 * std::sin(step * as_real(j) / 2));
  return corrections;
}

/// A node, and the row of its value; that of its flux is the next.
struct Node {
  const Boundary& boundary;
  Index number, row;
};

void set_entries(ComplexMatrix& system, const Node& x, const Node& y, const Radial& kernel,
                 double scale) {
  const Complex offset = x.boundary.points(x.number) - y.boundary.points(y.number);
  const Complex normal_x = x.boundary.normals(x.number) * x.boundary.speeds(x.number);
  const Complex normal_y = y.boundary.normals(y.number) * y.boundary.speeds(y.number);
  const double along_x = dot(offset, normal_x), along_y = dot(offset, normal_y);
  const double both = along_x * along_y / std::norm(offset);
  system(x.row, y.row) = -scale * along_y * kernel.slope;
  system(x.row, y.row + 1) = scale * kernel.single;
  system(x.row + 1, y.row) =
      -scale * (both * kernel.bend + (dot(normal_x, normal_y) - 2 * both) * kernel.slope);
  system(x.row + 1, y.row + 1) = -scale * along_x * kernel.slope;
}

/// The Bessel functions of a pair of nodes serve both of its blocks.
void set_pair(ComplexMatrix& system, const Node& x, const Node& y, double k,
              const Vector& corrections) {
  const double distance =
      std::sqrt(std::norm(x.boundary.points(x.number) - y.boundary.points(y.number)));
  const bool same = &x.boundary == &y.boundary;
  const double log_weight = same ? corrections(x.number - y.number) : 0;
  Radial kernel = radial(k, distance, y.boundary.step, log_weight);
  if (same) kernel = kernel - radial(y.boundary.interior_k, distance, y.boundary.step, log_weight);
  set_entries(system, x, y, kernel, 1);
  set_entries(system, y, x, kernel, x.boundary.step / y.boundary.step);
}

void set_diagonal(ComplexMatrix& system, const Node& x, double k, double log_weight) {
  const double weight = x.boundary.step, speed = x.boundary.speeds(x.number);
  const auto hypersingular = [&](double wave_number) {
    const double smooth = 1 - 2 * euler_gamma - 2 * std::log(wave_number * speed / 2);
    return square(wave_number * speed) * Complex(weight * smooth - log_weight, weight * pi) /
           (8 * pi);
  };
  system(x.row, x.row) = system(x.row + 1, x.row + 1) = 1;
  system(x.row, x.row + 1) = weight * std::log(x.boundary.interior_k / k) / (2 * pi);
  system(x.row + 1, x.row) = hypersingular(x.boundary.interior_k) - hypersingular(k);
}

ComplexMatrix assemble(const std::vector<Boundary>& boundaries, double k) {
  std::vector<Node> nodes;
  std::vector<Vector> corrections;
  for (const Boundary& boundary : boundaries) {
    corrections.push_back(logarithm_corrections(boundary.size()));
    for (Index j = 0; j < boundary.size(); ++j) nodes.push_back({boundary, j, 2 * length(nodes)});
  }
  ComplexMatrix system(2 * length(nodes), 2 * length(nodes));
  parallel_blocks(length(nodes), 8, [&](Index first, Index count) {
    for (Index column = first; column < first + count; ++column) {
      const Node& y = nodes[column];
      set_diagonal(system, y, k, corrections[&y.boundary - boundaries.data()](0));
    }
    // Rows outermost, so that the mirrored entries of this block of columns share cache lines.
    for (Index row = first + 1; row < length(nodes); ++row) {
      const Node& x = nodes[row];
      for (Index column = first; column < std::min(row, first + count); ++column)
        set_pair(system, x, nodes[column], k, corrections[&x.boundary - boundaries.data()]);
    }
  });
  return system;
}

/// The values and fluxes of plane waves, in the order of the unknowns.
ComplexMatrix plane_wave_traces(const std::vector<Boundary>& boundaries, double k,
                                const Directions& directions) {
  Index rows = 0;
  for (const Boundary& boundary : boundaries) rows += 2 * boundary.size();
  const ComplexVector headings = plane_points(directions.vectors());
  ComplexMatrix traces(rows, directions.size());
  parallel_blocks(directions.size(), 16, [&](Index first, Index count) {
    for (Index d = first; d < first + count; ++d) {
      Index row = 0;
      for (const Boundary& boundary : boundaries) {
        for (Index j = 0; j < boundary.size(); ++j) {
          const Complex wave = cis(k * dot(headings(d), boundary.points(j)));
          traces(row++, d) = wave;
          traces(row++, d) =
              wave * Complex(0, k * boundary.speeds(j) * dot(headings(d), boundary.normals(j)));
        }
      }
    }
  });
  return traces;
}

} // namespace

ComplexVector plane_points(const Matrix& rows) {
  return rows.col(0).cast<Complex>() + imaginary_unit * rows.col(1);
}

Boundary::Boundary(const Scatterer& scatterer, double k, Index count)
    : curve(&scatterer.shape), interior_k(k * std::sqrt(1 + scatterer.contrast)),
      step(2 * pi / as_real(count)), points(curve->sample(count)),
      normals(-imaginary_unit * curve->sample(count, 1)), speeds(normals.cwiseAbs2().cwiseSqrt()) {
  normals.array() *= speeds.array().inverse();
}

ComplexMatrix solve_boundaries(std::vector<Boundary>& boundaries, double k,
                               const Directions& directions) {
  const ComplexMatrix traces = plane_wave_traces(boundaries, k, directions);
  const ComplexMatrix solution = ComplexLu(assemble(boundaries, k)).solve(traces);
  // Green's formula pairs u with the flux of exp(-i k x.y), and the flux of u with minus its value.
  ComplexMatrix paired(traces.rows(), traces.cols());
  Index row = 0;
  for (Boundary& boundary : boundaries) {
    const auto value_rows = Eigen::seqN(row, boundary.size(), 2),
               flux_rows = Eigen::seqN(row + 1, boundary.size(), 2);

    boundary.values = solution(value_rows, all);
    boundary.fluxes = solution(flux_rows, all);
    paired(value_rows, all) = -boundary.step * boundary.fluxes;
    paired(flux_rows, all) = boundary.step * boundary.values;
    row += 2 * boundary.size();
  }
  return complex_product(traces, paired, Form::adjoint_left);
}

} // namespace monoscat
