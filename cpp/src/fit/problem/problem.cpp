#include "fit/problem/problem.hpp"
#include "runtime/numbers.hpp"

namespace monoscat {

Dataset Dataset::of(const Measurement& data) {
  const auto gain = data.noise.inexact_gain ? std::optional(GainPrior()) : std::nullopt;
  return {data, gaussian_likelihood(data, gain)};
}

ModelledExperiment Problem::modelled(const Experiment& experiment) const {
  return {experiment, law->has(Ingredient::density)};
}

std::vector<ModelledExperiment> Problem::experiments() const {
  return each_of(data, [&](const Dataset& set) { return modelled(set.experiment); });
}

ErrorModel Problem::errors() const {
  const auto sets = each_of(data, [&](const Dataset& set) { return set.likelihood->errors(); });
  return ErrorModel(sets);
}

Polarization Problem::polarization() const {
  for (const Dataset& set : data)
    if (set.experiment.polarization == Polarization::tm) return Polarization::tm;
  return Polarization::te;
}

} // namespace monoscat
