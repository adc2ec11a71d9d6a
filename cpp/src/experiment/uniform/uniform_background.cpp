#include "experiment/uniform/free_space.hpp"
#include "runtime/numbers.hpp"
#include "special/harmonics.hpp"

namespace monoscat {
namespace {

/// Inside the antenna itself, the series of its pattern grows without bound. It is cut off at this
/// multiple of what it can reach far away, or a corner of the region would outweigh the rest.
constexpr double inner_growth = 10;

/// The field of a near antenna with a pattern, at x + i y from it. A line source has `plain` there.
Complex directive_field(const ComplexVector& pattern, Complex k, Complex offset, Complex plain) {
  if (pattern.size() == 1) return pattern(0) * plain;
  const Complex value = radiated(pattern, 0, k, offset)(0);
  const double excess = std::norm(value / plain) / square(inner_growth * pattern.lpNorm<1>());
  return excess > 1 ? value / std::sqrt(excess) : value;
}

// By the addition theorems of Graf and of Gegenbauer.
ComplexMatrix harmonics_at(Complex k, const Ports& receivers, const Vector& center,
                           const Vector& scales) {
  const auto dimension = static_cast<int>(center.size());
  const Index highest = scales.size() - 1;
  ComplexMatrix waves(receivers.count(), harmonic_count(dimension, highest));
  for (Index i = 0; i < waves.rows(); ++i) {
    const auto place = receivers.coordinates.row(i);
    Eigen::Vector3d offset = Eigen::Vector3d::Zero();
    offset.head(dimension) = place.transpose() - (receivers.far ? 0 : 1) * center;
    if (has_patterns(receivers)) {
      const ComplexVector orders =
          radiated(facing(pattern_of(receivers, i)), highest, k, {offset(0), offset(1)});
      waves(i, 0) = scales(0) * orders(highest);
      for (Index n = 1; n <= highest; ++n) {
        const Complex up = orders(highest + n), down = orders(highest - n);
        waves(i, 2 * n - 1) = scales(n) * (up + down) / 2.0;
        waves(i, 2 * n) = scales(n) * (up - down) / Complex(0, 2);
      }
      continue;
    }
    const ComplexVector radial =
        receivers.far ? ComplexVector::Constant(highest + 1, wave_factor(-k * place.dot(center)))
                      : outgoing_orders(highest, k, offset.norm(), dimension);
    Index next = 0;
    for_each_harmonic(offset.normalized(), dimension, highest, [&](Index order, double value) {
      waves(i, next++) = scales(order) * value * radial(order);
    });
  }
  return waves;
}

class UniformBackground final : public Background {
public:
  ComplexMatrix fields(Complex k, const Ports& sources, const Matrix& points) const override {
    const auto dimension = static_cast<int>(points.cols());
    ComplexMatrix values(points.rows(), sources.count());
    for (Index source = 0; source < values.cols(); ++source) {
      const auto from = sources.coordinates.row(source);
      const ComplexVector pattern = pattern_of(sources, source);
      for (Index i = 0; i < values.rows(); ++i) {
        const auto offset = points.row(i) - from;
        if (sources.far) {
          values(i, source) = wave_factor(k * points.row(i).dot(from));
        } else if (const double distance = offset.norm(); distance > 0) {
          values(i, source) = directive_field(pattern, k, {offset(0), offset(1)},
                                              fundamental_solution(k, distance, dimension));
        } else {
          values(i, source) = infinity;
        }
      }
    }
    return values;
  }

  Kernel kernel(Complex k, int dimension) const override {
    return {[=](double distance) { return fundamental_solution(k, distance, dimension); },
            [=](double distance) -> Complex {
              if (dimension == 3) return imaginary_unit * k / (4 * pi);
              return Complex(0, 0.25) - (std::log(k * distance / 2.0) + euler_gamma) / (2 * pi);
            }};
  }

  ComplexMatrix direct_wave(Complex k, const Ports& sources,
                            const Ports& receivers) const override {
    if (!has_patterns(sources) && !has_patterns(receivers))
      return fields(k, sources, receivers.coordinates);
    const Experiment experiment{k, sources, receivers};
    return ComplexMatrix::NullaryExpr(receivers.count(), sources.count(), [&](Index i, Index j) {
      if (!sources.far && receivers.coordinates.row(i) == sources.coordinates.row(j))
        return Complex(infinity);
      const ComplexVector pattern = facing(pattern_of(receivers, i));
      return shaped(pattern, arriving_orders(experiment, pattern_of(sources, j), i, j,
                                             highest_order(pattern)))(0);
    });
  }

  OutgoingBasis outgoing_basis(Complex k) const override {
    return [k](const Ports& receivers, const Vector& center, const Vector& scales) {
      return harmonics_at(k, receivers, center, scales);
    };
  }

  std::vector<ComplexVector> axis_factors(Complex k, const Ports& source,
                                          const Grid& grid) const override {
    std::vector<ComplexVector> factors;
    for (int axis = 0; axis < grid.dimension() && source.far; ++axis)
      factors.emplace_back(
          (k * source.coordinates(0, axis) * grid.centers(axis)).unaryExpr(&wave_factor));
    return factors;
  }
};

} // namespace

const std::shared_ptr<const Background>& uniform_background() {
  static const std::shared_ptr<const Background> uniform = std::make_shared<UniformBackground>();
  return uniform;
}

} // namespace monoscat
