#include "rig/surroundings.hpp"

#include "experiment/experiment.hpp"
#include "rig/echoes.hpp"
#include "rig/freedom.hpp"
#include "rig/wave_fronts.hpp"
#include "samples/direct_wave.hpp"
#include "samples/missing.hpp"

#include <algorithm>
#include <array>

namespace monoscat {
namespace {

/// In radians or nepers across the rig. A smaller change of the wave number changes no image.
constexpr double harmless_phase = 0.03;
/// Nor do echoes below this share of the direct wave.
constexpr double harmless_echo = 0.003;
/// In total fields alone, the delay of the object can pass for a scale that is this far from 1.
constexpr double object_scale = 0.005;
/// Misplaced antennas have a common scale by chance, but not one of this many standard deviations.
constexpr double chance_deviations = 4;
/// Surroundings are believed only if their fit leaves this share of the error that gains alone do.
constexpr double believed_share = 0.5;

using Kind = bool Freedom::*;

/// The phase across the rig that the scatter of these shifts could give it by chance.
double chance_phase(const Matrix& shifts, const RigLayout& layout, double k) {
  const Index antennas = layout.shift_count() / shifts.cols();
  return chance_deviations * 2 * k * std::sqrt(shifts.array().square().mean() / as_real(antennas));
}

double span_of(const Matrix& places) {
  return (places.colwise().maxCoeff() - places.colwise().minCoeff()).maxCoeff();
}

class SurroundingsFit {
public:
  SurroundingsFit(const RigCalibration& plain, const std::optional<Enclosure>& enclosure)
      : plain_(plain), layout_(plain.layout()), enclosure_(enclosure),
        records_(references_of(layout_, plain.recorded())),
        may_echo_(can_test_antennas(layout_.stated(0))),
        span_(span_of(near_places(layout_.stated(0)))) {}

  std::vector<Surroundings> run() const {
    const auto& [gains, free] = plain_.empty_rig();
    const bool patterns = free.unknowns.freedom.pattern_order() > 0;
    // Beside patterns, echoes would also take up what the series of those lacks.
    const RigFit echoing = patterns && may_echo_ ? freed(free, &Freedom::echoes) : free,
                 rival = error_of(echoing) < believed_share * error_of(free) ? echoing : free,
                 points = of_points(rival);
    RigFit best =
        goal_for(layout_, points.unknowns.freedom, rival) + 2 * least_rig_gain > points.cost
            ? points
            : rival;
    const std::array<Kind, 3> kinds{&Freedom::echoes, &Freedom::loss, &Freedom::speed};
    const auto any_matters = [&] {
      return std::any_of(kinds.begin(), kinds.end(),
                         [&](Kind kind) { return matters(best, kind); });
    };
    std::vector<Surroundings> all_sets;
    if (!any_matters()) return all_sets;
    for (const Kind kind : kinds) best = pruned(best, kind);
    if (!any_matters() ||
        !(error_of(best) < std::min(believed_share * error_of(gains), explained_error)))
      return all_sets;
    const bool other_host = matters(best, &Freedom::speed) || matters(best, &Freedom::loss);
    for (Index set = 0; set < layout_.set_count(); ++set) {
      const Complex k =
          other_host ? layout_.experiment(best.unknowns, set).k : layout_.stated(set).k;
      all_sets.push_back({layout_.rig(best.unknowns, set),
                          {k.real(), std::max(k.imag(), 0.0)},
                          layout_.echo(best.unknowns, set)});
    }
    return all_sets;
  }

private:
  double error_of(const RigFit& fit) const {
    return usual_error_of(layout_, records_, fit.unknowns);
  }

  RigFit refit(const RigFit& fit, const Freedom& freedom, double goal = infinity) const {
    return fit_rig(layout_, records_, layout_.with_freedom(fit.unknowns, freedom), goal);
  }

  /// The fit with one more kind of unknown, if that pays.
  RigFit freed(const RigFit& fit, Kind kind) const {
    Freedom richer = fit.unknowns.freedom;
    richer.*kind = true;
    const double goal = goal_for(layout_, richer, fit);
    const RigFit other = refit(fit, richer, goal);
    return other.cost < goal ? other : fit;
  }

  /// Gains in the stated host, or in the one that the curvature of the wave fronts suggests.
  RigFit first_gains() const {
    std::vector<Measurement> curved = plain_.recorded();
    for (Measurement& data : curved)
      if (const auto curvature = front_curvature(data, data.recording.reference))
        data.k *= curvature->ratio;
    const RigLayout layout = layout_of(curved, enclosure_);
    RigFit fit = fit_first_gains(layout, references_of(layout, curved), true);
    for (Index set = 0; set < length(curved); ++set)
      layout_.set_host(fit.unknowns, set, curved[set].k);
    return fit.cost < plain_.empty_rig().gains.cost ? fit : plain_.empty_rig().gains;
  }

  /// Antennas that are points, in any surroundings.
  RigFit of_points(const RigFit& rival) const {
    const RigFit first = first_gains();
    Freedom freedom = first.unknowns.freedom;
    freedom.speed = freedom.loss = true;
    freedom.echoes = may_echo_;
    RigFit fit = freed(refit(first, freedom), &Freedom::positions);
    // Whether a transceiver sends with another gain shows only once the rest is fitted.
    freedom = fit.unknowns.freedom;
    if (freedom.gains >= rival.unknowns.freedom.gains) return fit;
    freedom.gains = rival.unknowns.freedom.gains;
    const double goal = goal_for(layout_, freedom, fit);
    const RigFit richer = refit(fit, freedom, goal);
    return richer.cost < goal ? richer : fit;
  }

  bool matters(const RigFit& fit, Kind kind) const {
    for (Index set = 0; set < layout_.set_count(); ++set) {
      const Experiment fitted = layout_.experiment(fit.unknowns, set);
      const Complex stated = layout_.stated(set).k;
      if (kind == &Freedom::speed
              ? span_ * std::abs(fitted.k.real() - stated.real()) >
                    std::max(harmless_phase,
                             chance_phase(near_places(fitted) - near_places(layout_.stated(set)),
                                          layout_, stated.real()))
          : kind == &Freedom::loss
              ? span_ * std::abs(std::max(fitted.k.imag(), 0.0) - stated.imag()) > harmless_phase
              : echoes_in(fitted, layout_.echo(fit.unknowns, set)).samples.norm() >
                    harmless_echo * or_zero(direct_wave(fitted)).norm())
        return true;
    }
    return false;
  }

  /// The fit without one kind of unknown, unless that pays.
  RigFit pruned(const RigFit& fit, Kind kind) const {
    Freedom poorer = fit.unknowns.freedom;
    if (!std::exchange(poorer.*kind, false)) return fit;
    // Free places can take over any multiple of the stated wave number, so no fit could show that
    // it pays.
    const bool scales =
        kind == &Freedom::speed || (kind == &Freedom::loss && layout_.stated(0).k.imag() > 0);
    if (scales && poorer.positions && matters(fit, &Freedom::speed)) return fit;
    const RigFit other = refit(fit, poorer);
    return fit.cost < goal_for(layout_, fit.unknowns.freedom, other) ? fit : other;
  }

  const RigCalibration& plain_;
  const RigLayout& layout_;
  const std::optional<Enclosure>& enclosure_;
  std::vector<CalibrationRecord> records_;
  bool may_echo_;
  /// The width of the rig.
  double span_;
};

} // namespace

std::vector<CalibrationRecord> references_of(const RigLayout& layout,
                                             const std::vector<Measurement>& recorded) {
  std::vector<CalibrationRecord> records;
  records.reserve(recorded.size());
  for (Index set = 0; set < length(recorded); ++set)
    records.emplace_back(layout, set, recorded[set].recording.reference, true);
  return records;
}

std::vector<Surroundings> fit_surroundings(const RigCalibration& plain,
                                           const std::optional<Enclosure>& enclosure) {
  const Freedom& needed = plain.empty_rig().free.unknowns.freedom;
  // Other surroundings would have passed in part for other antennas.
  if (!needed.positions && needed.pattern_order() == 0 && plain.explains_standards()) return {};
  return SurroundingsFit(plain, enclosure).run();
}

std::optional<double> common_scale(const RigCalibration& calibration) {
  const Experiment& stated = calibration.layout().stated(0);
  if (!calibration.has_only_total_fields() || !calibration.freedom().positions ||
      stated.sources.far)
    return std::nullopt;
  const auto centered = [](const Matrix& places) -> Matrix {
    return places.rowwise() - places.colwise().mean();
  };
  const Matrix places = centered(near_places(stated)),
               fitted = centered(near_places(experiment_with(calibration.rigs().front(), stated)));
  const double scale = places.cwiseProduct(fitted).sum() / places.squaredNorm(),
               k = stated.k.real();
  const double chance =
      chance_phase(fitted - scale * places, calibration.layout(), k) / (k * span_of(places));
  return std::abs(scale - 1) > std::max(object_scale, chance) ? std::optional(scale) : std::nullopt;
}

} // namespace monoscat
