#include "fit/problem/problem.hpp"

#include "fit/problem/gaussian_likelihood.hpp"

namespace monoscat {

Dataset Dataset::of(const Measurement& data) {
  const auto gain = data.calibrated ? std::nullopt : std::optional(GainPrior());
  return {experiment_of(data), std::make_shared<GaussianLikelihood>(data, gain), host_of(data)};
}

Experiment Problem::modelled(Experiment experiment) const {
  experiment.with_density = law->has(Ingredient::density);
  return experiment;
}

std::vector<Experiment> Problem::experiments() const {
  std::vector<Experiment> all;
  all.reserve(data.size());
  for (const Dataset& set : data) all.push_back(modelled(set.experiment));
  return all;
}

ErrorModel Problem::errors() const {
  std::vector<SampleErrors> sets;
  sets.reserve(data.size());
  for (const Dataset& set : data) sets.push_back(set.likelihood->errors());
  return ErrorModel(sets);
}

Polarization Problem::polarization() const {
  for (const Dataset& set : data)
    if (set.experiment.polarization == Polarization::tm) return Polarization::tm;
  return Polarization::te;
}

} // namespace monoscat
