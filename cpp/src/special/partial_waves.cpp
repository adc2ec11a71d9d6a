// With f_n either wave, -f_n' + n f_n / z = f_(n+1). So across an interface both u and the "fall",
// (n u / r - du/dr) / k, are continuous, and the fall needs no difference of large terms. The
// ratios follow W. Yang, Appl. Opt. 42 (2003) 1710.
#include "special/partial_waves.hpp"

#include "special/bessel.hpp"
#include "special/modes.hpp"

namespace monoscat {
namespace {

Complex first_outgoing(Complex z, int dimension) {
  return dimension == 2 ? hankel(z).order0 : wave_factor(z) / (imaginary_unit * z);
}

/// Their recurrence is stable upwards.
ComplexVector outgoing_ratios_at(Complex z, Index highest, int dimension) {
  const Complex inverse = 1.0 / z;
  ComplexVector ratios(highest + 1);
  ratios(0) = dimension == 2 ? hankel(z).order1 / hankel(z).order0 : inverse - imaginary_unit;
  for (Index n = 1; n <= highest; ++n)
    ratios(n) = as_real(2 * n + dimension - 2) * inverse - 1.0 / ratios(n - 1);
  return ratios;
}

/// The sequence with this first term whose terms rise by these steps.
ComplexVector chained(Complex first, const ComplexVector& steps) {
  ComplexVector terms(steps.size());
  terms(0) = first;
  for (Index n = 1; n < steps.size(); ++n) terms(n) = terms(n - 1) * steps(n - 1);
  return terms;
}

/// Term by term, without the overflow of squared moduli.
ComplexVector quotients(const ComplexVector& above, const ComplexVector& below) {
  return above.binaryExpr(below, std::divides<Complex>());
}

/// The field below an interface, up to a factor for each order.
struct Trace {
  ComplexVector value, fall;

  /// The outgoing over the regular part of the field just above it, in a layer of this index.
  ComplexVector outgoing_share(const RadialWaves& above, Complex index) const {
    return quotients(fall - index * value.cwiseProduct(above.regular_ratios),
                     index * value.cwiseProduct(above.outgoing_ratios) - fall);
  }
};

} // namespace

RadialWaves::RadialWaves(Complex argument, Index highest, int dimension_of_space)
    : z(argument), dimension(dimension_of_space),
      regular_ratios(regular_ratios_at(z, highest, dimension)),
      outgoing_ratios(outgoing_ratios_at(z, highest, dimension)) {
  const Complex wronskian = imaginary_unit / (dimension == 2 ? pi / 2 * z : z * z);
  products =
      quotients(ComplexVector::Constant(highest + 1, wronskian), regular_ratios - outgoing_ratios);
}

ComplexVector RadialWaves::inverse_outgoing() const {
  return chained(1.0 / first_outgoing(z, dimension),
                 quotients(ComplexVector::Ones(products.size()), outgoing_ratios));
}

ComplexVector outgoing_decay(const RadialWaves& inner, Complex z) {
  // In 3D the exponentials are divided first, as each alone may underflow.
  const Complex first = inner.dimension == 2 ? hankel(z).order0 / hankel(inner.z).order0
                                             : inner.z / z * wave_factor(z - inner.z);
  return chained(first, quotients(outgoing_ratios_at(z, inner.products.size() - 1, inner.dimension),
                                  inner.outgoing_ratios));
}

ComplexVector surface_response(const std::vector<Shell>& layers, const RadialWaves& host) {
  const Index orders = host.products.size();
  const Complex k = host.z / layers.front().radius;
  Trace trace;
  double below = 0;
  for (auto layer = layers.rbegin(); layer != layers.rend(); below = (layer++)->radius) {
    if (!layer->index) {
      trace = {ComplexVector::Zero(orders), ComplexVector::Ones(orders)};
      continue;
    }
    // Either root serves. With this one the outgoing waves fade outwards.
    const Complex root = *layer->index, index = (root * k).imag() < 0 ? -root : root;
    const RadialWaves top(index * k * layer->radius, orders - 1, host.dimension);
    ComplexVector share = ComplexVector::Zero(orders);
    if (below > 0) {
      const RadialWaves bottom(index * k * below, orders - 1, host.dimension);
      share = trace.outgoing_share(bottom, index).array() *
              quotients(bottom.products, top.products).array() *
              outgoing_decay(bottom, top.z).array().square();
    }
    trace = {share.array() + 1,
             index * (top.regular_ratios + share.cwiseProduct(top.outgoing_ratios))};
  }
  return trace.outgoing_share(host, 1);
}

ComplexVector scattering_amplitudes(const std::vector<Shell>& layers, const RadialWaves& host) {
  return surface_response(layers, host).array() * host.products.array() *
         host.inverse_outgoing().array().square();
}

} // namespace monoscat
