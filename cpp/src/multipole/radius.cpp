#include "multipole/radius.hpp"

#include "linalg/dense.hpp"
#include "runtime/numbers.hpp"
#include "runtime/parallel.hpp"
#include "special/modes.hpp"

namespace monoscat {
namespace {

/// A mode counts only above this many times its noise, this many times what the quadrature leaks
/// into it, and this share of the strongest. Lower floors see small parts, and mistake noise for
/// them.
constexpr double noise_margin = 1.5, leak_margin = 3, least_share = 1e-5;
/// Only modes below this share of the strongest tell the size. Before that falling flank, strong
/// scattering makes them uneven.
constexpr double flank_share = 0.1;
/// Thin tips hardly scatter, so k R grows by this factor. Nothing shows of what is far below a
/// wavelength, so it also grows by this much.
constexpr double tip_margin = 1.3, unseen_size = 0.2;
/// Directions within so many of their mean spacings are neighbours.
constexpr double neighbour_spacings = 1.5;
/// About the centre, the samples of neighbours must correlate by this much.
constexpr double least_coherence = 0.7;
constexpr int centering_steps = 50;

/// Two neighbouring directions of observation.
struct Neighbours {
  Vector difference;
  /// The inner product of their rows of F, and the most that it could be.
  Complex overlap;
  double size;
};

std::vector<Neighbours> neighbours_in(const FarField& data) {
  const Matrix& vectors = data.directions().vectors();
  const double share = data.directions().weights().mean(),
               reach = neighbour_spacings * (vectors.cols() == 2 ? share : std::sqrt(share));
  const ComplexMatrix columns = data.operator_matrix().transpose();
  std::vector<Neighbours> pairs;
  for (Index i = 0; i < vectors.rows(); ++i)
    for (Index j = 0; j < i; ++j)
      if ((vectors.row(i) - vectors.row(j)).norm() < reach)
        pairs.push_back({vectors.row(i) - vectors.row(j), columns.col(j).dot(columns.col(i)),
                         columns.col(i).norm() * columns.col(j).norm()});
  return pairs;
}

/// For each order that the directions resolve, its mean diagonal entry of F less the noise.
Vector mode_strengths(const FarField& data, double noise_level) {
  const Directions& rule = data.directions();
  const bool plane = rule.dimension() == 2;
  const Matrix cosines = product(rule.vectors(), rule.vectors(), Form::transpose_right);
  const Matrix weights = product(rule.weights(), rule.weights(), Form::transpose_right);
  const ComplexMatrix weighted = data.u_inf().cwiseProduct(weights) / rule.weights().sum();
  // Lebedev's rule for the products of harmonics up to degree n has about 4 n^2 / 3 directions.
  const Index highest =
      plane ? rule.size() / 2 : static_cast<Index>(std::sqrt(0.75 * as_real(rule.size())));

  // Chebyshev's or Legendre's polynomials of the cosine project onto one order.
  Matrix previous = cosines, zonal = Matrix::Ones(rule.size(), rule.size());
  Vector strengths(highest + 1);
  double leak = 0;
  for (Index n = 0; n <= highest; ++n) {
    leave_if_abandoned();
    strengths(n) = std::abs(weighted.cwiseProduct(zonal).sum());
    if (n > 0)
      leak = std::max(leak,
                      std::abs(weights.cwiseProduct(zonal).sum()) / square(rule.weights().sum()));
    const double back = plane ? 1 : as_real(n) / as_real(n + 1);
    previous = (1 + back) * cosines.cwiseProduct(zonal) - back * previous;
    previous.swap(zonal);
  }
  const double floor = noise_margin * noise_level / std::sqrt(as_real(rule.size())) +
                       std::max(least_share, leak_margin * leak) * strengths.maxCoeff();
  return (strengths.array() - floor).max(0.0);
}

} // namespace

double estimate_radius(const FarField& data, double noise_level) {
  const Vector strengths = mode_strengths(data, noise_level);
  Vector shares(2);
  if (strengths.tail(strengths.size() - 1).isZero(0)) {
    // Only the monopole shows, so the body is as small as the noise can hide.
    shares << 1, noise_level == 0 ? least_share : std::max(noise_level / strengths(0), least_share);
  } else {
    shares = strengths / strengths.maxCoeff();
  }
  shares = shares.cwiseMin(flank_share);

  double low = 1e-4, high = as_real(2 * shares.size() + 2);
  for (int step = 0; step < 20; ++step) {
    const double middle = std::sqrt(low * high);
    const Vector norms = mode_norms(shares.size() - 1, middle, data.directions().dimension());
    ((norms.array().square() >= shares.array()).all() ? high : low) = middle;
  }
  return (tip_margin * high + unseen_size) / data.k();
}

// A scatterer at c turns the overlap of two rows by -k c . difference. Each step undoes some of
// that.
std::optional<Vector> estimate_center(const FarField& data) {
  const std::vector<Neighbours> pairs = neighbours_in(data);
  Vector center = Vector::Zero(data.directions().dimension());
  double curvature = 0, size = 0, coherent = 0;
  for (const Neighbours& pair : pairs) {
    curvature += pair.size * pair.difference.squaredNorm();
    size += pair.size;
  }
  for (int step = 0; step < centering_steps && curvature > 0; ++step) {
    Vector slope = Vector::Zero(center.size());
    coherent = 0;
    for (const Neighbours& pair : pairs) {
      const Complex turned = pair.overlap * cis(data.k() * pair.difference.dot(center));
      slope += turned.imag() * pair.difference;
      coherent += turned.real();
    }
    center -= slope / (data.k() * curvature);
  }
  return coherent > least_coherence * size ? std::optional(center) : std::nullopt;
}

} // namespace monoscat
