#include "pipeline/hypotheses.hpp"

#include "inverse/problem/leeway_likelihood.hpp"
#include "pipeline/fit_verdict.hpp"

namespace monoscat {
namespace {

// In points of the Score.
/// For each layer beside a dielectric, and for that. Metal alone has no value to choose, and is
/// free.
constexpr double layer_price = 1;
/// An objection pays its price on top of its material's. This one must save a fifth of the
/// variation.
constexpr double below_q_min_price = 0.3;
/// This one must save two fifths, since ripples of the other sign fit almost anything.
constexpr double both_signs_price = 0.75;
/// This one must save a quarter.
constexpr double te_price = 0.4;

/// No wave enters metal, but its outline needs cells as narrow as those of this contrast.
constexpr double contrast_like_metal = 1;
/// A negative contrast is seldom farther from zero, whatever the positive one is.
constexpr double largest_mixed_q_min = 0.5;

std::string name_of(const MaterialLaw& law) {
  if (!law.has(Ingredient::dielectric)) return "metal";
  const std::string body = law.has(Ingredient::absorption) ? "absorbing" : "dielectric";
  return law.has(Ingredient::metal) ? "metal and " + body : body;
}

Hypothesis objection(Hypothesis hypothesis, const char* claim, double price,
                     std::function<std::optional<Doubt>(const Outcome&)> doubt) {
  hypothesis.material += claim;
  hypothesis.price += price;
  hypothesis.standing = Hypothesis::Standing::objection;
  hypothesis.doubt = std::move(doubt);
  return hypothesis;
}

} // namespace

Hypothesis Survey::made_of(const std::vector<Ingredient>& layers) const {
  const bool dielectric = layers.front() == Ingredient::dielectric;
  const ContrastRange own = dielectric ? range : ContrastRange(contrast_like_metal, std::nullopt);
  const auto law = std::make_shared<FixedContrast>(own.q_min, layers);
  return {name_of(*law),
          {data, make_model, law, Prior(*law, own, less_loss && dielectric), pixels},
          dielectric ? layer_price * as_real(length(layers)) : 0};
}

Problem Survey::shadow_of(const Hypothesis& with_metal) const {
  const MaterialLaw& law = *with_metal.problem.law;
  std::vector<Ingredient> layers = law.layers();
  if (!law.has(Ingredient::absorption)) layers.push_back(Ingredient::absorption);
  Survey without_gain = *this;
  without_gain.less_loss = less_loss && law.has(Ingredient::absorption);
  Problem problem = without_gain.made_of(layers).problem;
  problem.prior.walled_layer.reset();
  return problem;
}

Hypothesis Survey::with_both_signs(const Hypothesis& dielectric) const {
  Survey mixed = *this;
  mixed.range = {std::min(std::abs(range.q_min), largest_mixed_q_min), std::nullopt, true};
  return objection(mixed.made_of(dielectric.problem.law->layers()), ", both signs",
                   both_signs_price, doubt_of_both_signs);
}

std::vector<Dataset> datasets_of(const std::vector<Measurement>& measurements,
                                 const Leeways& leeways) {
  std::vector<Dataset> data;
  data.reserve(measurements.size());
  for (const Measurement& each : measurements) data.push_back(Dataset::of(each));
  for (Index set = 0; set < length(leeways); ++set)
    if (const std::optional<Leeway>& leeway = leeways[set])
      data[set].likelihood = std::make_shared<LeewayLikelihood>(measurements[set], *leeway);
  return data;
}

Hypothesis below_q_min(Hypothesis hypothesis) {
  hypothesis.problem.prior.keeps_gap = false;
  return objection(std::move(hypothesis), ", below q_min", below_q_min_price, doubt_of_low_level);
}

Hypothesis with_te_waves(Hypothesis hypothesis) {
  hypothesis.problem = with_te_waves(hypothesis.problem);
  return objection(std::move(hypothesis), ", TE waves", te_price,
                   [](const Outcome&) { return doubt_of_polarization(); });
}

Problem with_te_waves(Problem problem) {
  for (Dataset& set : problem.data) set.experiment.polarization = Polarization::te;
  return problem;
}

} // namespace monoscat
