// How a disk or a ball of concentric layers answers each order of an incident wave. Only ratios of
// Bessel functions are formed, so nothing overflows however small or lossy the body is.
#pragma once

#include <monoscat/types.hpp>
#include <optional>
#include <vector>

namespace monoscat {

/// The regular and outgoing radial waves j_n and h_n at z, of the orders 0 to `highest`. They are
/// Bessel's and Hankel's functions in 2D, and the spherical ones in 3D.
struct RadialWaves {
  /// The time is in proportion to |z|.
  static constexpr double largest_argument = 1e7;

  RadialWaves(Complex argument, Index highest, int dimension_of_space);

  /// 1 / h_n.
  ComplexVector inverse_outgoing() const;

  Complex z;
  int dimension;
  /// j_(n+1) / j_n, h_(n+1) / h_n, and j_n h_n.
  ComplexVector regular_ratios, outgoing_ratios, products;
};

/// h_n(z) over h_n at `inner`, which lies on the same ray and no farther out.
ComplexVector outgoing_decay(const RadialWaves& inner, Complex z);

struct Shell {
  double radius;
  /// The refractive index, relative to the host. Unset for a conductor.
  std::optional<Complex> index;
};

/// For each order, the scattered over the incident wave on the surface. The layers run from the
/// outside in, and `host` is at k times the outermost radius.
ComplexVector surface_response(const std::vector<Shell>& layers, const RadialWaves& host);

/// The t_n for which the incident wave j_n is scattered as t_n h_n.
ComplexVector scattering_amplitudes(const std::vector<Shell>& layers, const RadialWaves& host);

} // namespace monoscat
