#include "experiment/uniform/free_space.hpp"

#include "runtime/numbers.hpp"

namespace monoscat {

// They are i^n times Hankel's functions, whose recurrence is stable upwards.
ComplexVector outgoing_orders(Index highest, Complex k, double distance, int dimension) {
  const Complex step = imaginary_unit / (k * distance);
  ComplexVector values(highest + 2);
  values(0) = fundamental_solution(k, distance, dimension);
  values(1) = dimension == 2 ? -hankel(k * distance).order1 / 4.0 : values(0) * (1.0 + step);
  for (Index n = 1; n < highest; ++n)
    values(n + 1) = as_real(2 * n + dimension - 2) * step * values(n) + values(n - 1);
  return values.head(highest + 1);
}

ComplexVector multipoles(Index highest, Complex k, Complex offset) {
  const double distance = std::sqrt(std::norm(offset));
  const ComplexVector radial = outgoing_orders(highest, k, distance, 2);
  ComplexVector orders(2 * highest + 1);
  Complex turn = 1;
  for (Index n = 0; n <= highest; ++n, turn *= offset / distance) {
    orders(highest + n) = radial(n) * turn;
    orders(highest - n) = radial(n) * std::conj(turn);
  }
  return orders;
}

ComplexVector radiated(const ComplexVector& pattern, Index highest, Complex k, Complex offset) {
  return shaped(pattern, multipoles(highest + highest_order(pattern), k, offset));
}

ComplexVector arriving_orders(const Experiment& experiment, const ComplexVector& pattern,
                              Index receiver, Index source, Index highest) {
  const auto point = [](const Ports& side, Index i) {
    return Complex(side.coordinates(i, 0), side.coordinates(i, 1));
  };
  const Complex place = point(experiment.receivers, receiver),
                from = point(experiment.sources, source);
  if (!experiment.sources.far) return radiated(pattern, highest, experiment.k, place - from);
  const Complex value = wave_factor(experiment.k * dot(place, from));
  return ComplexVector::NullaryExpr(
      2 * highest + 1, [&](Index i) { return value * cis(as_real(i - highest) * std::arg(from)); });
}

} // namespace monoscat
