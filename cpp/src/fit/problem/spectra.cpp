// The laws are linear in (k / omega)^2, which is a multiple of the permittivity, or for sound the
// squared slowness. A relaxation is that of P. Debye, Polar Molecules (1929).
#include "fit/problem/spectra.hpp"

#include "runtime/message.hpp"
#include "runtime/numbers.hpp"

#include <array>

namespace monoscat {
namespace {

/// A term that changes a contrast of 1 by less than this over the band is within a fit's own error.
constexpr double negligible_dispersion = 0.003;
/// A term is left out unless this share of its dispersion is unlike that of the others.
constexpr double least_novelty = 0.15;
/// The Debye times that are tried, times the angular frequency at the middle of the band. With the
/// constant terms beside it, one stands for any time within a factor of two. The first is the usual
/// law: it suits water and tissue, and a fit that lacks it bends its image to make up for that.
constexpr std::array debye_phases{0.15, 0.6, 2.4};

/// Over the band, with the inner product Re(a^H b).
double mean_product(const ComplexVector& a, const ComplexVector& b) {
  return a.dot(b).real() / as_real(a.size());
}

double size_of(const ComplexVector& term) { return std::sqrt(mean_product(term, term)); }

/// From two terms, whose values at the lowest frequency are not in line.
ComplexMatrix first_columns(const ComplexVector& one, const ComplexVector& other) {
  const Complex a = one(0), b = other(0);
  const double area = a.real() * b.imag() - a.imag() * b.real();
  ComplexMatrix columns(one.size(), 2);
  columns << (b.imag() * one - a.imag() * other) / area, (a.real() * other - b.real() * one) / area;
  columns.row(0) << 1, imaginary_unit;
  return columns;
}

/// By Gram and Schmidt's method. False if the columns already hold the term.
bool add_term(ComplexMatrix& columns, ComplexVector term) {
  term /= size_of(term);
  term -= (term(0).real() * columns.col(0) + term(0).imag() * columns.col(1)).eval();
  const double dispersion = size_of(term);
  for (Index j = 2; j < columns.cols(); ++j)
    term -= mean_product(columns.col(j), term) * columns.col(j);
  if (size_of(term) < std::max(negligible_dispersion, least_novelty * dispersion)) return false;
  term /= size_of(term);
  for (const Index j : {0, 1})
    columns.col(j) -= mean_product(term, columns.col(j).array() - columns(0, j)) * term;
  columns.conservativeResize(Eigen::NoChange, columns.cols() + 1);
  columns.rightCols(1) = term;
  return true;
}

} // namespace

Index Spectra::row_for(Complex k) const {
  Index nearest = 0;
  (wave_numbers.array() - k.real()).abs().minCoeff(&nearest);
  return nearest;
}

std::vector<Spectra> physical_spectra(const std::vector<Host>& hosts, bool change) {
  const WaveKind kind = hosts.front().wave_kind;
  const Index count = length(hosts);
  if (kind == WaveKind::unspecified ||
      std::any_of(hosts.begin(), hosts.end(),
                  [&](const Host& host) { return host.wave_kind != kind; }))
    return {};
  Vector wave_numbers(count);
  Eigen::ArrayXcd frequencies(count), unit(count);
  for (Index i = 0; i < count; ++i) {
    wave_numbers(i) = hosts[i].k.real();
    frequencies(i) = hosts[i].frequency;
    unit(i) = std::pow(hosts[i].frequency / hosts[i].k, 2);
  }

  // An attenuation in proportion to the frequency is a constant imaginary part of the slowness.
  const bool sound = kind == WaveKind::sound;
  const ComplexVector loss = imaginary_unit * (sound ? unit : (unit / frequencies).eval());
  Spectra constant{sound ? "constant speed" : "constant permittivity and conductivity",
                   wave_numbers, first_columns(unit, loss)};
  // A body takes the place of the host, and so of the host's own dispersion.
  if (!change && add_term(constant.columns, ComplexVector::Ones(count)))
    constant.name += " beside the host's dispersion";
  std::vector<Spectra> laws;
  const ComplexMatrix variation = constant.columns.rowwise() - constant.columns.row(0);
  if (size_of(variation.reshaped()) > negligible_dispersion) laws.push_back(constant);
  if (sound) return laws;

  const double middle = 2 * pi * std::sqrt(hosts.front().frequency * hosts.back().frequency);
  for (const double phase : debye_phases) {
    Spectra debye{message("Debye term of ", significant(1e12 * phase / middle, 2), " ps"),
                  wave_numbers, constant.columns};
    if (add_term(debye.columns, unit / (1.0 - Complex(0, 2 * pi * phase / middle) * frequencies)))
      laws.insert(phase == debye_phases.front() ? laws.begin() : laws.end(), debye);
    // Such a law already leaves every frequency free.
    if (debye.columns.cols() >= 2 * count) break;
  }
  return laws;
}

} // namespace monoscat
