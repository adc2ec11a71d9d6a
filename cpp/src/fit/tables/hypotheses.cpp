#include "fit/tables/hypotheses.hpp"

#include "fit/problem/artefacts.hpp"
#include "fit/problem/likelihood.hpp"
#include "fit/starts/starts.hpp"
#include "forward/known/known_model.hpp"
#include "linear/support.hpp"
#include "runtime/require.hpp"

namespace monoscat {
namespace {

/// A contrast that is usual, and too low to force much on an object.
constexpr double stand_in_q_min = 0.3;
/// In wavelengths. Of a narrower body the data show the mass alone, which any level can match.
constexpr double least_width = 0.13;

// In points of the Score.
/// For each channel beside a dielectric, and for that. Metal alone has no value to choose, and is
/// free.
constexpr double channel_price = 1;
/// For a channel of dispersion or of density instead. Every real material has both, and they share
/// the outlines of the others.
constexpr double minor_channel_price = 0.15;
/// Where physical laws are known, one contrast for all frequencies is less likely than they are.
constexpr double constant_contrast_price = 0.1;
/// An alternative pays its price on top of its material's. This one must save a fifth of the
/// variation.
constexpr double below_q_min_price = 0.3;
/// This one must save two fifths, since ripples of the other sign fit almost anything.
constexpr double both_signs_price = 0.75;
/// In its place where one sign was only our guess.
constexpr double guessed_signs_price = 0.25;
/// This one need save nothing. Nobody has ruled it out, so a fit that is nearly as simple counts.
constexpr double te_price = -0.6;

/// The variation of two nested outlines of half the height is that of one, so it misses this gain.
constexpr double solid_bodies_price = -1.5;
/// Added where nothing says that the waves could have dipoles: for a density in waves that are not
/// known to be sound, and for TE waves against the word of the caller. Graded bodies mimic dipoles
/// too.
constexpr double unexpected_dipoles_price = 0.95;

/// No wave enters metal, but its outline needs cells as narrow as those of this contrast.
constexpr double contrast_like_metal = 1;

std::string name_of(const MaterialLaw& law) {
  if (!law.has(Ingredient::dielectric)) return "metal";
  const std::string body = law.has(Ingredient::absorption) ? "absorbing" : "dielectric";
  if (law.has(Ingredient::density)) return body + " with density";
  return law.has(Ingredient::metal) ? "metal and " + body : body;
}

double price_of(const std::vector<Ingredient>& channels) {
  double price = 0;
  for (const Ingredient channel : channels)
    price += channel == Ingredient::density || channel == Ingredient::dispersion
                 ? minor_channel_price
                 : channel_price;
  return price;
}

Hypothesis alternative(Hypothesis hypothesis, const char* claim, double price,
                       const char* doubt_code, std::function<bool(const Outcome&)> shows_claim) {
  hypothesis.material += claim;
  hypothesis.price += price;
  hypothesis.standing = Hypothesis::Standing::alternative;
  hypothesis.doubt_code = doubt_code;
  hypothesis.shows_claim = std::move(shows_claim);
  return hypothesis;
}

bool shows_both_signs(const Outcome& outcome) {
  const Vector image = outcome.last_fit().filling.contrast.real();
  return std::min(image.cwiseMax(0).norm(), image.cwiseMin(0).norm()) >
         least_other_sign * image.norm();
}

} // namespace

ContrastRange range_of(const Settings& settings) {
  const double farthest = settings.fit.q_max.value_or(stand_in_q_min),
               stand_in = std::copysign(std::min(std::abs(farthest), stand_in_q_min), farthest);
  require(farthest != 0 || settings.q_min != 0, "q_max must not be 0");
  require_finite(farthest, "q_max");
  return {settings.q_min != 0 ? settings.q_min : stand_in, settings.fit.q_max,
          settings.fit.both_signs,
          settings.known ? KnownModel::of(*settings.known).highest_contrast : 0};
}

ModelFactory model_of(const Settings& settings) {
  return settings.fit.model ? settings.fit.model : volume_model();
}

std::optional<double> level_below(double share, const Outcome& outcome) {
  const Fit& fit = outcome.coarse();
  const Vector size = magnitudes(fit.grid, fit.x);
  const double level = level_above_haze(size);
  if (level == 0 || level >= share) return std::nullopt;
  const double width =
      std::pow(size.sum() * fit.grid.pixel_volume() / level, 1.0 / fit.grid.dimension());
  if (width * outcome.problem().highest_k() <= 2 * pi * least_width) return std::nullopt;
  return outcome.problem().prior.q_min * level;
}

Hypothesis Survey::made_of(std::vector<Ingredient> channels) const {
  channels.erase(std::remove(channels.begin(), channels.end(), Ingredient::dispersion),
                 channels.end());
  const bool dielectric = channels.front() == Ingredient::dielectric,
             disperses = dielectric && spectra &&
                         std::count(channels.begin(), channels.end(), Ingredient::absorption) > 0;
  const ContrastRange own = dielectric ? range : ContrastRange(contrast_like_metal, std::nullopt);
  const auto law =
      std::make_shared<LinearLaw>(own.q_min, channels, disperses ? spectra : std::nullopt);
  Prior prior(*law, own, less_loss && dielectric);
  const auto experiments = each_of(data, [&](const Dataset& set) { return set.experiment; });
  prior.interior = imaged_part(experiments, pixels);
  for (const Dataset& set : data) {
    if (of_change || !dielectric) break;
    prior.confine(*law, set.experiment.k, host_of(set.experiment).passive());
    if (const auto half = below_vacuum ? std::nullopt : host_of(set.experiment).above_vacuum())
      prior.confine(*law, set.experiment.k, *half);
  }
  return {name_of(*law) + (disperses ? ", " + spectra->name : ""),
          {data, make_model, law, prior, pixels},
          dielectric ? price_of(prior.channels) : 0};
}

Hypothesis Survey::enriched(const Hypothesis& hypothesis, Ingredient channel) const {
  std::vector<Ingredient> channels = hypothesis.problem.law->channels();
  channels.push_back(channel);
  return made_of(channels);
}

std::vector<Spectra> Survey::physical_laws() const {
  const auto hosts = each_of(data, [&](const Dataset& set) { return host_of(set.experiment); });
  return physical_spectra(hosts, of_change);
}

Survey Survey::with_physical_law() && {
  if (const std::vector<Spectra> laws = physical_laws(); !laws.empty()) spectra = laws.front();
  return std::move(*this);
}

std::vector<Hypothesis> Survey::under_other_laws() const {
  std::vector<Hypothesis> others;
  if (!spectra) return others;
  Survey other = *this;
  other.spectra.reset();
  others.push_back(other.absorbing());
  others.back().price += constant_contrast_price;
  for (const Spectra& law : physical_laws()) {
    other.spectra = law;
    if (law.name != spectra->name) others.push_back(other.absorbing());
  }
  return others;
}

Survey object_survey(std::vector<Dataset> data, const Grid& pixels, const Settings& settings) {
  const auto any_host = [&](const std::function<bool(const Host&)>& holds) {
    return std::any_of(data.begin(), data.end(),
                       [&](const Dataset& set) { return holds(host_of(set.experiment)); });
  };
  const bool lossy = any_host([](const Host& host) { return host.k.imag() > 0; }),
             below_vacuum =
                 !settings.fit.both_signs && settings.q_min < 0 && any_host([&](const Host& host) {
                   return host.above_vacuum() && host.permittivity(settings.q_min).real() < 1;
                 });
  return Survey{std::move(data), model_of(settings), pixels, range_of(settings), lossy,
                false,           below_vacuum}
      .with_physical_law();
}

Problem Survey::shadow_of(const Hypothesis& with_metal) const {
  const MaterialLaw& law = *with_metal.problem.law;
  std::vector<Ingredient> channels = law.channels();
  if (!law.has(Ingredient::absorption)) channels.push_back(Ingredient::absorption);
  Survey without_gain = *this;
  without_gain.less_loss = less_loss && law.has(Ingredient::absorption);
  Problem problem = without_gain.made_of(channels).problem;
  problem.prior.walled_channel.reset();
  return problem;
}

Hypothesis with_positive_sign(Hypothesis dielectric) {
  dielectric.problem.prior.limits[0].lower = 0;
  dielectric.material += ", positive";
  dielectric.price -= guessed_signs_price;
  return dielectric;
}

Hypothesis Survey::with_both_signs(const Hypothesis& dielectric) const {
  Survey mixed = *this;
  mixed.range = {std::min(std::abs(range.q_min), largest_mixed_q_min), std::nullopt, true};
  mixed.range.guessed = range.guessed;
  return alternative(mixed.made_of(dielectric.problem.law->channels()), ", both signs",
                     range.guessed ? guessed_signs_price : both_signs_price,
                     doubt_codes::both_signs_needed, shows_both_signs);
}

std::vector<Dataset> datasets_of(const std::vector<Measurement>& measurements,
                                 const Nuisances& nuisances) {
  auto data = each_of(measurements, [&](const Measurement& each) { return Dataset::of(each); });
  for (Index set = 0; set < length(nuisances); ++set)
    if (const std::optional<Nuisance>& nuisance = nuisances[set])
      data[set].likelihood = nuisance_likelihood(measurements[set], *nuisance);
  return data;
}

Hypothesis below_q_min(Hypothesis hypothesis) {
  hypothesis.problem.prior.keeps_gap = false;
  return alternative(
      std::move(hypothesis), ", below q_min", below_q_min_price, doubt_codes::contrast_below_q_min,
      [](const Outcome& outcome) { return level_below(low_level, outcome).has_value(); });
}

Hypothesis with_te_waves(Hypothesis hypothesis) {
  hypothesis.problem = with_te_waves(hypothesis.problem);
  return alternative(std::move(hypothesis), ", TE waves", te_price,
                     doubt_codes::polarization_assumed, [](const Outcome&) { return true; });
}

Hypothesis as_solid_bodies(Hypothesis hypothesis, bool expected) {
  hypothesis.material += ", solid bodies";
  hypothesis.price += solid_bodies_price + (expected ? 0 : unexpected_dipoles_price);
  hypothesis.replaces_rings = true;
  return hypothesis;
}

Hypothesis permitted(Hypothesis alternative) {
  alternative.standing = Hypothesis::Standing::needs_proof;
  alternative.shows_claim = nullptr;
  return alternative;
}

Problem with_te_waves(Problem problem) {
  for (Dataset& set : problem.data) set.experiment.polarization = Polarization::te;
  return problem;
}

} // namespace monoscat
