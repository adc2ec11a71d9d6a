// With S, K, K' and T the single layer, the double layer and their normal derivatives, and f the
// flux, Green's formula for a region gives on each of its curves
//   u / 2 nu - sum of s (K u / nu - S f) = u_i,    nu f / 2 - sum of s (T u - nu K' f) = du_i/dn.
// The sums run over the region's curves, with s = 1 for those that it lies outside of and -1 for
// the one around it. Only the host has u_i. Adding the equations of both sides cancels the worst
// singularities, as C. Mueller found. The second equation and unknown are multiplied by the speed,
// so neither has a unit.
//
// A conductor has one side and one unknown. It takes the sum of the two equations that has no false
// resonances: A. Burton and G. Miller, Proc. R. Soc. Lond. A 323 (1971) 201.
#include "forward/boundary/mueller.hpp"

#include "forward/boundary/logarithm.hpp"
#include "runtime/parallel.hpp"
#include "special/bessel.hpp"

namespace monoscat {
namespace {

/// In lengths of decay. Up to this, the global rule for the logarithm loses under four digits.
constexpr double opaque_decays = 8;
/// And past this, nothing is left of a wave.
constexpr double last_decays = 40;

/// The corrections for the logarithm on both sides of a boundary.
struct Corrections {
  explicit Corrections(const Boundary& boundary)
      : outside(global_corrections(boundary.size())), inside(outside) {
    const auto make_local = [&](Vector& corrections, const Region& region) {
      if (boundary.is_opaque(region))
        corrections = local_corrections(boundary.size(), region.k.imag() * boundary.step *
                                                             boundary.speeds.maxCoeff());
    };
    make_local(outside, boundary.outside);
    if (boundary.inside) make_local(inside, *boundary.inside);
  }

  Vector outside, inside;
};

/// A node of the boundary with this index, and the row of its value; that of its flux is the next.
struct Node {
  const Boundary& boundary;
  Index index, number, row;
  Complex anchor = boundary.nodes.anchors(number), offset = boundary.nodes.offsets(number);
  /// Times the speed.
  Complex normal = boundary.normals(number) * boundary.speeds(number);

  Complex operator-(const Node& other) const {
    return (anchor - other.anchor) + (offset - other.offset);
  }
};

/// For each node, the sums over the others of the kernels of K and T for k = 0.
struct StaticSums {
  explicit StaticSums(const Boundary& boundary)
      : double_layer(boundary.size()), hypersingular(boundary.size()) {
    parallel_for(boundary.size(), [&](Index i) {
      const Node x{boundary, 0, i, 0};
      double_layer(i) = hypersingular(i) = 0;
      for (Index j = 0; j < boundary.size(); ++j) {
        if (j == i) continue;
        const Node y{boundary, 0, j, 0};
        const Complex offset = x - y;
        const double reciprocal = 1 / std::norm(offset), along_y = dot(offset, y.normal);
        double_layer(i) += along_y * reciprocal;
        hypersingular(i) +=
            (dot(x.normal, y.normal) - 2 * dot(offset, x.normal) * along_y * reciprocal) *
            reciprocal;
      }
    });
    double_layer *= boundary.step / (2 * pi);
    hypersingular *= boundary.step / (2 * pi);
  }

  Vector double_layer, hypersingular;
};

/// The diagonal of K for k = 0. Near a corner the other nodes miss a peak of the kernel, so there
/// it is whatever gives Gauss's integral of -1/2.
Vector turnings(const Boundary& boundary) {
  if (boundary.has_corners()) return -0.5 - StaticSums(boundary).double_layer.array();
  const ComplexVector bends = boundary.curve->sample(boundary.size(), 2);
  return boundary.step / (4 * pi) * (bends.array() * boundary.normals.array().conjugate()).real() /
         boundary.speeds.array();
}

/// The blocks of the system that couple a node with a run of earlier ones, of one boundary. The
/// Bessel functions and the geometry of a pair serve both of its blocks.
class Pairs {
public:
  void set(ComplexMatrix& system, const Node& x, const Node* run, Index count,
           const Corrections& corrections) {
    count_ = count;
    for (Index i = 0; i < count; ++i) offsets_[i] = x - run[i];
    for (Index i = 0; i < count; ++i) distances_[i] = std::sqrt(std::norm(offsets_[i]));
    for (Index i = 0; i < count; ++i) reciprocals_[i] = 1 / distances_[i];
    const Boundary &own = x.boundary, &other = run->boundary;
    const bool x_around = other.parent == x.index, y_around = own.parent == run->index;
    double mirrored = 1;
    if (x.index == run->index) {
      const auto log_weights = [&](const Vector& by_gap, double sign) {
        return [&, sign](Index i) { return sign * by_gap(x.number - run[i].number); };
      };
      take<false>(own.outside, own.step, log_weights(corrections.outside, 1));
      if (own.inside) take<true>(*own.inside, -own.step, log_weights(corrections.inside, -1));
    } else if (x_around || y_around || own.parent == other.parent) {
      take<false>((y_around ? own : other).outside, y_around ? -other.step : other.step,
                  [](Index) { return 0.0; });
      mirrored = (x_around || y_around ? -1 : 1) * own.step / other.step;
    } else {
      kernels_.fill({});
    }
    for (Index i = 0; i < count; ++i) {
      const Node& y = run[i];
      const Radial& kernel = kernels_[i];
      const double along_x = dot(offsets_[i], x.normal), along_y = dot(offsets_[i], y.normal),
                   both = along_x * along_y * square(reciprocals_[i]);
      const Complex hyper =
          -both * kernel.bend + (2 * both - dot(x.normal, y.normal)) * kernel.slope;
      system.block<2, 2>(x.row, y.row) << -along_y * kernel.slope_over, kernel.single, hyper,
          -along_x * kernel.slope_times;
      system.block<2, 2>(y.row, x.row) << mirrored * along_x * kernel.slope_over,
          mirrored * kernel.single, mirrored * hyper, mirrored * along_y * kernel.slope_times;
    }
  }

private:
  /// The quadrature weight times (i / 4) H_0, (i / 4) k H_1 / r and (i / 4) k^2 H_0; and the second
  /// of those over nu and times nu.
  struct Radial {
    Complex single, slope, bend, slope_over, slope_times;

    Radial operator+(const Radial& other) const {
      return {single + other.single, slope + other.slope, bend + other.bend,
              slope_over + other.slope_over, slope_times + other.slope_times};
    }
  };

  /// Sets the kernels to those of a region, or adds them. The logarithmic part of (i / 4) H_n is
  /// -J_n / (4 pi), which takes `log_weight(i)` besides.
  template <bool added, class LogWeight>
  void take(const Region& region, double weight, const LogWeight& log_weight) {
    const auto with = [&](auto k, auto nu, const auto& regular) {
      const auto inverse = 1.0 / nu;
      for (Index i = 0; i < count_; ++i) {
        const auto weighted = [&](Complex outgoing, auto part) {
          return weight / 4 * Complex(-outgoing.imag(), outgoing.real()) -
                 log_weight(i) * (0.25 / pi) * part;
        };
        const auto [regular0, regular1] = regular(i);
        const Complex single = weighted(outgoing_[i].order0, regular0),
                      slope = weighted(outgoing_[i].order1, regular1) * (k * reciprocals_[i]);
        const Radial kernel{single, slope, single * (k * k), slope * inverse, slope * nu};
        kernels_[i] = added ? kernels_[i] + kernel : kernel;
      }
    };
    // A lossless region gets its own copy, with half the arithmetic.
    if (region.k.imag() == 0 && region.weight.imag() == 0) {
      hankel(region.k.real(), distances_, count_, outgoing_);
      return with(region.k.real(), region.weight.real(), [&](Index i) {
        return std::pair(outgoing_[i].order0.real(), outgoing_[i].order1.real());
      });
    }
    for (Index i = 0; i < count_; ++i) {
      const Complex z = region.k * distances_[i];
      outgoing_[i] = log_weight(i) == 0 && z.imag() > last_decays ? Hankel{} : hankel(z);
    }
    with(region.k, region.weight, [&](Index i) {
      return log_weight(i) == 0 ? Hankel{} : regular_parts(region.k * distances_[i], outgoing_[i]);
    });
  }

  Index count_ = 0;
  Run<Complex> offsets_;
  Run<double> distances_{}, reciprocals_{};
  Run<Hankel> outgoing_;
  Run<Radial> kernels_;
};

/// The limits of the kernels, without the static part of T.
void set_diagonal(ComplexMatrix& system, const Node& x, double turning,
                  const Corrections& corrections) {
  const double weight = x.boundary.step, speed = x.boundary.speeds(x.number);
  auto block = system.block<2, 2>(x.row, x.row).setZero();
  const auto add = [&](const Region& region, double sign, double log_weight) {
    const Complex phase = region.k * speed,
                  single = (weight * (Complex(-2 * euler_gamma, pi) - 2.0 * std::log(phase / 2.0)) -
                            log_weight) /
                           (4 * pi);
    block(0, 0) += (0.5 - sign * turning) / region.weight;
    block(0, 1) += sign * single;
    block(1, 0) -= sign * phase * phase * (single / 2.0 + weight / (8 * pi));
    block(1, 1) += (0.5 + sign * turning) * region.weight;
  };
  add(x.boundary.outside, 1, corrections.outside(0));
  if (const auto& inside = x.boundary.inside) add(*inside, -1, corrections.inside(0));
}

ComplexMatrix assemble(const std::vector<Boundary>& boundaries) {
  std::vector<Node> nodes;
  std::vector<Corrections> corrections;
  std::vector<Vector> turns;
  std::vector<Index> runs;
  for (Index b = 0; b < length(boundaries); ++b) {
    const Boundary& boundary = boundaries[b];
    corrections.emplace_back(boundary);
    turns.push_back(turnings(boundary));
    for (Index j = 0; j < boundary.size(); ++j) {
      if (j % longest_run == 0) runs.push_back(length(nodes));
      nodes.push_back({boundary, b, j, 2 * length(nodes)});
    }
  }
  ComplexMatrix system(2 * length(nodes), 2 * length(nodes));
  parallel_for(length(runs), [&](Index run) {
    const Node* const first = &nodes[runs[run]];
    const Index count = std::min(longest_run, first->boundary.size() - first->number);
    for (const Node* y = first; y < first + count; ++y)
      set_diagonal(system, *y, turns[y->index](y->number), corrections[y->index]);
    Pairs pairs;
    // Rows outermost, so that the mirrored entries of this block of columns share cache lines.
    for (const Node* x = first + 1; x <= &nodes.back(); ++x)
      pairs.set(system, *x, first, std::min(count, x - first), corrections[x->index]);
  });
  return system;
}

/// No other side cancels the static part of a conductor's T. That of a circle is exact on every
/// other node, and the rest is smooth. The diagonal is whatever takes a constant to zero.
void add_static_part(ComplexMatrix& system, const Boundary& boundary, Index row) {
  const Index count = boundary.size();
  Vector circle = Vector::Zero(count);
  for (Index j = 1; j < count; ++j)
    circle(j) = (j % 2 == 1 ? 1 : -1) * boundary.step /
                (8 * pi * square(std::sin(boundary.step * as_real(std::min(j, count - j)) / 2)));
  const Vector diagonal = StaticSums(boundary).hypersingular.array() + circle.sum();
  for (Index j = 0; j < count; ++j)
    for (Index i = 0; i < count; ++i)
      system(row + 2 * i + 1, row + 2 * j) += i == j ? diagonal(j) : -circle(std::abs(i - j));
}

} // namespace

bool Interface::is_opaque(const Region& region) const {
  return 2 * curve->radius() * region.k.imag() > opaque_decays;
}

Boundary::Boundary(const Interface& interface, Index count)
    : Interface(interface), step(2 * pi / as_real(count)),
      parametrization(*curve, side_nodes, count), nodes(parametrization.sample(count)),
      normals(-imaginary_unit * nodes.tangents), speeds(normals.cwiseAbs2().cwiseSqrt()) {
  normals.array() *= speeds.array().inverse();
}

void join_conductor_rows(ComplexMatrix& matrix, const std::vector<Boundary>& boundaries) {
  Index row = 0;
  for (const Boundary& boundary : boundaries) {
    const double coupling = std::max(std::abs(boundary.outside.k), 1 / boundary.curve->radius());
    for (Index j = 0; j < boundary.size(); ++j, row += 2) {
      if (boundary.inside) continue;
      matrix.row(row + 1) +=
          Complex(0, -coupling * boundary.speeds(j)) * boundary.outside.weight * matrix.row(row);
      matrix.row(row).setZero();
    }
  }
}

// A conductor's emptied equations say which unknown is zero.
ComplexMatrix system_of(const std::vector<Boundary>& boundaries, Polarization polarization) {
  const bool te = polarization == Polarization::te;
  ComplexMatrix system = assemble(boundaries);
  std::vector<Index> emptied;
  Index row = 0;
  for (const Boundary& boundary : boundaries) {
    if (!boundary.inside && te) add_static_part(system, boundary, row);
    for (Index j = 0; j < boundary.size(); ++j, row += 2)
      if (!boundary.inside) emptied.push_back(row);
  }
  join_conductor_rows(system, boundaries);
  for (const Index empty : emptied) system(empty, te ? empty + 1 : empty) = 1;
  return system;
}

} // namespace monoscat
