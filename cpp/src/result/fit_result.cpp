#include "result/fit_result.hpp"

#include "fit/tables/contrast_level.hpp"
#include "result/physical_values.hpp"
#include "samples/samples.hpp"
#include "samples/structure.hpp"

namespace monoscat {
namespace {

const char* status_of(const Outcome& outcome, const Outcome* leader) {
  if (&outcome == leader) return "chosen";
  if (outcome.located) return outcome.may_lead() ? "fitted" : "ruled out";
  return std::isnan(outcome.last_misfit) ? "failed" : "given up";
}

/// The settings' q_min and signs, or else those that the leader shows.
Refinement with_scale(const Report& report, const Settings& settings) {
  if (settings.q_min != 0) return {settings.q_min, settings.fit.both_signs};
  const ContrastLevel level = level_in(report).value_or(ContrastLevel{1, false});
  const bool both_signs = settings.fit.both_signs || level.both_signs;
  return {both_signs ? std::abs(level.q_min) : level.q_min, both_signs};
}

} // namespace

std::vector<Candidate> candidates_of(const Report& report, bool decides) {
  const Outcome* leader = report.leader();
  auto candidates = each_of(report.outcomes, [&](const Outcome& outcome) {
    return Candidate{outcome.hypothesis->material,
                     outcome.start,
                     outcome.located ? outcome.last_fit().misfit() : outcome.last_misfit,
                     outcome.score.total(),
                     outcome.seconds,
                     status_of(outcome, leader)};
  });
  std::stable_sort(
      candidates.begin(), candidates.end(), [](const Candidate& a, const Candidate& b) {
        return std::pair(a.status != "chosen", a.score) < std::pair(b.status != "chosen", b.score);
      });
  for (Candidate& candidate : candidates)
    if (!decides && (candidate.status == "chosen" || candidate.status == "fitted"))
      candidate.status = "ruled out";
  return candidates;
}

double unstructured_misfit(const Fitted& fitted) {
  const Fit& fit = fitted.report.leader()->last_fit();
  double whole = 0, unstructured = 0;
  for (Index set = 0; set < length(fit.samples); ++set) {
    const WeightedSamples data = weighted_samples(fitted.measurements[set]).normalized();
    const ComplexMatrix residual = data.weigh(fit.samples[set]) - data.values;
    whole += residual.squaredNorm();
    unstructured +=
        residual.squaredNorm() * unstructured_share(residual, fitted.measurements[set].receivers);
  }
  return fit.misfit() * (whole > 0 ? std::sqrt(unstructured / whole) : 1);
}

Result result_of(const Fitted& fitted, const Grid& pixels, const Settings& settings,
                 const KnownModel* known) {
  const Report& report = fitted.report;
  const Outcome* leader = report.leader();
  Image image = leader != nullptr ? leader->final().image : Image{Vector::Zero(pixels.size())};
  Refinement refinement = with_scale(report, settings);
  keep_possible(image, refinement.q_min, fitted.measurements, pixels, known);
  Result result;
  result.image = image.contrast;
  result.absorption = image.absorption;
  if (image.conducting.any()) result.conducting = image.conducting;
  result.support = support_of(image, refinement.q_min);
  refinement.band_contrast = image.band_contrast;
  refinement.density = image.density;
  refinement.convex_image = fitted.convex_image;

  for (const Measurement& data : fitted.measurements) {
    result.sample_fits.push_back(
        {data.k, data.values, ComplexMatrix::Zero(data.values.rows(), data.values.cols())});
    // The empty image leaves all of the samples unexplained.
    if (!weighted_values(data).isZero(0)) refinement.expected_misfit = 1;
  }
  refinement.misfit_history = Vector::Constant(1, refinement.expected_misfit);
  if (leader != nullptr) {
    const Fit& fit = leader->last_fit();
    refinement.starts = report.fit_count(*leader->hypothesis);
    refinement.misfit_history = Eigen::Map<const Vector>(fit.history.data(), length(fit.history));
    refinement.expected_misfit = leader->problem().errors().noise();
    for (Index set = 0; set < length(fit.samples); ++set)
      result.sample_fits[set].model = fit.samples[set];
  }
  result.misfit = refinement.misfit_history(refinement.misfit_history.size() - 1);

  refinement.candidates = candidates_of(report);
  for (const Report& other : fitted.others)
    refinement.candidates = joined(std::move(refinement.candidates), candidates_of(other, false));
  if (settings.fit.uncertainty && !report.out_of_time)
    refinement.uncertainty = Uncertainty{Vector::Zero(pixels.size()), Vector::Zero(pixels.size())};
  result.refinement = std::move(refinement);
  return result;
}

} // namespace monoscat
