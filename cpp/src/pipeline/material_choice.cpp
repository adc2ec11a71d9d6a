// The constants were set on the objects of bench/objects.py with seeds from 1000 up.
#include "pipeline/material_choice.hpp"

#include "data/defects.hpp"
#include "data/samples.hpp"
#include "inverse/refine/metal.hpp"
#include "inverse/refine/variation.hpp"
#include "inverse/refine/ghosts.hpp" //DBG

namespace monoscat {
namespace {

/// A richer material also fits some of the errors. It must gain so many variances of one sample,
/// this share of the systematic error, and the square of the last number.
constexpr double telling_variances = 100, telling_systematic = 0.3, telling_misfit = 0.01;
/// The first step towards absorption gains at least this share of all that there is to gain.
constexpr double first_step_share = 0.25;
/// If the far field loses this share of its energy, absorbing bodies are searched for first.
constexpr double telling_loss = 0.05;
/// A dielectric with such a peak may be standing in for metal.
constexpr double metallic_contrast = 4;
/// A negative contrast is seldom farther from zero, whatever the positive one is.
constexpr double largest_mixed_q_min = 0.5;
/// In units of q_min. A fit with such a peak gives way to one of both signs with this share of its
/// variation.
constexpr double suspect_peak = 3, far_simpler = 0.6;
/// A search for a less likely material, or for the cause of a doubt, ends after so many.
constexpr int probing_starts = 4;

bool is_settled(Hypothesis* hypothesis) {
  return hypothesis != nullptr && hypothesis->trials().settled();
}

bool has_fit(Hypothesis* hypothesis) {
  return hypothesis != nullptr && hypothesis->trials().count() > 0;
}

bool has_solid_metal(Hypothesis& hypothesis) {
  return is_solid(
      hypothesis.material().amounts(hypothesis.trials().finish().fit.x, Ingredient::metal));
}

double peak_of(Hypothesis& hypothesis) {
  const Fit fit = hypothesis.trials().finish().fit;
  return std::abs(hypothesis.material().q_min) * magnitudes(fit.grid, fit.x).maxCoeff();
}

} // namespace

MaterialChoice::MaterialChoice(const std::vector<Measurement>& measurements,
                               const std::optional<FarField>& far_field, const Grid& pixels,
                               const RefineSettings& settings)
    : measurements_(measurements), far_field_(far_field), pixels_(pixels), settings_(settings),
      lossy_host_(std::any_of(measurements.begin(), measurements.end(),
                              [](const Measurement& data) { return data.attenuation > 0; })) {
  const Material dielectric(settings.q_min, settings.q_max, settings.both_signs);
  if (settings.absorbing != true) lossless_ = &add(dielectric);
  if (settings.absorbing != false) lossy_ = &add(dielectric.with_absorption(lossy_host_));
}

Hypothesis& MaterialChoice::add(const Material& material) {
  return tried_.emplace_back(measurements_, far_field_, pixels_, material);
}

Hypothesis* MaterialChoice::add_if_it_fits(const Material& material) {
  try {
    return &add(material);
  } catch (const InputError&) {
    return nullptr;
  }
}

Vector MaterialChoice::convex_image() const {
  for (const Hypothesis* hypothesis : {lossless_, lossy_})
    if (hypothesis != nullptr && hypothesis->convex_image().size() > 0)
      return hypothesis->convex_image();
  return {};
}

bool MaterialChoice::is_clearly_better(double squared_misfit, double than) const {
  const Errors errors = ErrorModel(measurements_).split(than);
  if (std::getenv("MD")) std::fprintf(stderr, "  better? %.4f than %.4f: gain %.2e, var %.2e sys %.2e\n", std::sqrt(squared_misfit), std::sqrt(than), than - squared_misfit, telling_variances * errors.variance, telling_systematic * errors.systematic); //DBG
  return than - squared_misfit > telling_variances * errors.variance +
                                     telling_systematic * errors.systematic +
                                     square(telling_misfit);
}

bool MaterialChoice::is_clearly_better(Hypothesis& one, Hypothesis& than) const {
  return is_clearly_better(one.trials().finish().image.squared_misfit,
                           than.trials().finish().image.squared_misfit);
}

Hypothesis& MaterialChoice::choose() {
  Hypothesis& first = tried_.front();
  if (settings_.start) {
    first.start_from(*settings_.start);
    return weigh_absorption(first);
  }
  // Metal takes one start to rule out, and a strong dielectric many.
  if (!first.try_starts(1))
    if (Hypothesis* metal = try_metal()) return *metal;
  Hypothesis& dielectric = weigh_absorption(search_dielectrics());
  if (is_settled(&dielectric) && peak_of(dielectric) < metallic_contrast) return dielectric;
  for (const bool alone : {true, false}) {
    Hypothesis* metal = alone ? try_metal() : try_metal_in(dielectric);
    if (metal != nullptr && !(is_settled(&dielectric) && is_clearly_better(dielectric, *metal)))
      return *metal;
  }
  return dielectric;
}

Hypothesis& MaterialChoice::search_dielectrics() {
  Hypothesis *likely = &tried_.front(), *other = likely == lossy_ ? nullptr : lossy_;
  if (other != nullptr && !is_settled(likely) &&
      (lossy_host_ || !far_field_ || absorbed_share(*far_field_) > telling_loss))
    std::swap(likely, other);
  if (likely->try_starts() || other == nullptr) return *likely;
  // Without a loss of energy, absorption would only hide the faults of a failed search.
  if (other == lossless_ && other->try_starts()) return *other;
  return has_fit(lossless_) || !has_fit(lossy_) ? *lossless_ : *lossy_;
}

/// Fits both with and without absorption, from what was found, and keeps it only if it tells.
Hypothesis& MaterialChoice::weigh_absorption(Hypothesis& found) {
  if (lossless_ == nullptr || lossy_ == nullptr) return found;
  if (&found == lossy_) {
    lossless_->continue_from(*lossy_);
  } else if (!has_fit(lossy_)) {
    const Fit& fit = lossless_->trials().leader().fit;
    double gain = 0;
    lossy_->trials().attempt([&] {
      gain = fit.squared_misfit - lossy_->search().extend(fit, found.material(), 1).squared_misfit;
    });
    if (!is_clearly_better(fit.squared_misfit - gain / first_step_share, fit.squared_misfit))
      return found;
    lossy_->continue_from(*lossless_);
  }
  if (!has_fit(lossless_) || !has_fit(lossy_)) return found;
  if (is_settled(lossless_) != is_settled(lossy_))
    return is_settled(lossy_) ? *lossy_ : *lossless_;
  return is_clearly_better(*lossy_, *lossless_) ? *lossy_ : *lossless_;
}

/// Null unless it explains the data. So does a negative contrast at a low frequency, which is then
/// the milder claim.
Hypothesis* MaterialChoice::try_metal() {
  if (metal_ == nullptr) metal_ = add_if_it_fits(Material::metal());
  if (metal_ == nullptr || !metal_->try_starts() || !has_solid_metal(*metal_)) return nullptr;
  return metal_;
}

Hypothesis* MaterialChoice::try_metal_in(Hypothesis& dielectric) {
  Hypothesis* mixed = add_if_it_fits(tried_.front().material().with_metal());
  (void)dielectric;
  if (mixed == nullptr || !mixed->try_starts() || !has_solid_metal(*mixed)) return nullptr;
  return mixed;
}

/// Null unless it explains the data.
Hypothesis* MaterialChoice::try_both_signs(int starts) {
  if (both_signs_ == nullptr) {
    const Material material(std::min(std::abs(settings_.q_min), largest_mixed_q_min), std::nullopt,
                            true);
    both_signs_ = add_if_it_fits(lossy_host_ || lossless_ == nullptr
                                     ? material.with_absorption(lossy_host_)
                                     : material);
  }
  return both_signs_ != nullptr && both_signs_->try_starts(starts) ? both_signs_ : nullptr;
}

Doubts MaterialChoice::judge_polarization() {
  if (pixels_.dimension() == 3 || measurements_.front().polarization_known) return {};
  std::vector<Measurement> turned = measurements_;
  for (Measurement& data : turned) data.polarization = Polarization::te;
  try {
    if (!Hypothesis(turned, std::nullopt, pixels_, tried_.front().material()).try_starts(1))
      return {};
  } catch (const InputError&) {
    return {};
  }
  return {Doubt{doubt_codes::polarization_assumed,
                "the data were taken to be TM, but a plain dielectric explains them as TE waves. "
                "Pass --polarization te, or polarization='te'"}};
}

Doubts MaterialChoice::judge(Hypothesis& chosen, bool holds) {
  if (std::getenv("MD")) for (Hypothesis& h : tried_) if (h.trials().count() > 0) { const Finding f = h.trials().finish(); std::fprintf(stderr, "  hyp %d%d%d%d starts %d coarse %.4f fine %.4f allowed %.4f settled %d peak %.2f ghosts %.2f change %.2f metal %.2f cells %ld loss %.3f\n", h.material().has(Ingredient::dielectric), h.material().has(Ingredient::absorption), h.material().has(Ingredient::metal), h.material().both_signs(), h.trials().count(), h.trials().leader().misfit, f.fit.history.back(), h.search().allowed(), h.trials().settled(), peak_of(h), f.ghosts, f.change, typical_level(h.material().amounts(f.fit.x, Ingredient::metal)), f.fit.grid.pixels(0), far_field_ ? absorbed_share(*far_field_) : -1); } //DBG
  if (!holds || &chosen != &tried_.front())
    if (Doubts doubts = judge_polarization(); !doubts.empty()) return doubts;
  if (chosen.material().has(Ingredient::metal)) return {};
  if (holds && is_settled(metal_) && has_solid_metal(*metal_))
    return {Doubt{doubt_codes::rival_fit,
                  "metal also explains the data within their errors, though less closely, so the "
                  "contrast may be made up. Add data at another frequency"}};

  // A void that a fit may not draw leaves it in doubt, or, after a search, with a resonating peak in
  // its place.
  const Vector found = chosen.trials().finish().image.contrast;
  if (settings_.both_signs ||
      (holds && (chosen.trials().count() == 1 ||
                 found.lpNorm<Eigen::Infinity>() < suspect_peak * std::abs(settings_.q_min))))
    return {};
  Hypothesis* both = try_both_signs(probing_starts);
  if (both == nullptr) return {};
  const Vector image = both->trials().finish().image.contrast;
  const double q_min = both->material().q_min;
  const Variation variation(pixels_);
  if (holds && variation.value(image / q_min) > far_simpler * variation.value(found / q_min))
    return {};
  return judge_signs(image);
}

} // namespace monoscat
