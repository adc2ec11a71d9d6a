#include "rig/freedom.hpp"

#include "runtime/progress.hpp"
#include "samples/direct_wave.hpp"
#include "samples/missing.hpp"

namespace monoscat {
namespace {

using Gains = Freedom::Gains;

/// What each real unknown must take off the cost. By chance it takes a half, and a whole where the
/// errors of reciprocal samples are alike.
constexpr double unknown_price = 1.5;
/// The real numbers in the samples, over the unknowns.
constexpr double least_redundancy = 4;
/// The most unknowns at one wave number. A step's time grows as their cube.
constexpr Index most_unknowns = 6500;
/// The slopes of patterns take a matrix for each coefficient, so they are for this many samples.
constexpr Index most_pattern_samples = 1 << 17;
constexpr Index order_stride = 2;
/// The first gains heed a pair by a power of its distance. In an empty rig, antennas that face each
/// other show their gains, and neighbours their patterns. But an object stands between the former.
constexpr double facing_power = 6, passing_power = -2;
constexpr int power_steps = 200;

double unknown_count(const RigLayout& layout, const Freedom& freedom) {
  const Index shifts = freedom.positions ? layout.shift_count() : 0;
  return as_real(shifts + layout.set_count() * (length(layout.free(freedom)) - shifts));
}

/// Samples near receivers(i) sources(j) times the direct wave.
struct RankOne {
  ComplexVector receivers, sources;
  double coherence;
};

// The phases are the leading singular vectors of those of the samples: A. Singer, Appl. Comput.
// Harmon. Anal. 30 (2011) 20.
RankOne leading_gains(const Experiment& stated, const ComplexMatrix& samples, double power) {
  const ComplexMatrix ratios =
      samples.cwiseQuotient(direct_wave(stated)).unaryExpr([](Complex ratio) {
        return std::isnormal(std::abs(ratio)) ? ratio : Complex(0);
      });
  Matrix heed = (ratios.array() != 0.0).cast<double>();
  for (Index j = 0; j < heed.cols() && !stated.sources.far; ++j) {
    const Eigen::ArrayXd distances =
        (stated.receivers.coordinates.rowwise() - stated.sources.coordinates.row(j))
            .rowwise()
            .norm();
    heed.col(j) =
        (heed.col(j).array() > 0).select((distances / distances.maxCoeff()).pow(power), 0);
  }
  const ComplexMatrix phases = phases_of(ratios).cwiseProduct(heed);
  Index best = 0;
  heed.colwise().sum().maxCoeff(&best);
  RankOne found{{}, ComplexVector::Unit(heed.cols(), best), 0};
  for (int step = 0; step < power_steps; ++step) {
    found.receivers = phases * found.sources.conjugate();
    found.sources = (phases.transpose() * found.receivers.conjugate()).normalized();
  }
  found.receivers = phases_of(found.receivers);
  found.sources = phases_of(found.sources);
  found.coherence = found.receivers.dot(phases * found.sources.conjugate()).real() / heed.sum();

  const Matrix logarithms = (heed.array() > 0).select(ratios.array().abs().log() * heed.array(), 0);
  const double mean = logarithms.sum() / heed.sum();
  const auto sizes = [&](const Vector& sums, const Vector& weights) -> Eigen::ArrayXd {
    return (weights.array() > 0).select(sums.array() / weights.array() - mean, 0).exp();
  };
  found.receivers.array() *= sizes(logarithms.rowwise().sum(), heed.rowwise().sum());
  found.sources.array() *= std::exp(mean) * sizes(logarithms.colwise().sum(), heed.colwise().sum());
  return found;
}

bool is_affordable(const RigLayout& layout, const std::vector<CalibrationRecord>& records,
                   const Freedom& freedom) {
  double numbers = 0;
  for (const CalibrationRecord& record : records) {
    numbers += 2 * as_real(record.samples.array().isFinite().count());
    if (record.object && freedom.pattern_order() > record.object->order()) return false;
  }
  return freedom.pattern_order() <= next_order(layout, freedom) &&
         (freedom.gains != Gains::two_way || layout.has_transceivers()) &&
         length(layout.free(freedom)) <= most_unknowns &&
         least_redundancy * unknown_count(layout, freedom) <= numbers;
}

/// Each with one more kind of unknown, the cheapest first.
std::vector<Freedom> richer_than(const Freedom& freedom) {
  std::vector<Freedom> richer;
  if (freedom.order < Freedom::highest_order) richer.emplace_back(freedom).order += order_stride;
  if (!freedom.positions) richer.emplace_back(freedom).positions = true;
  if (freedom.gains != Gains::two_way)
    richer.emplace_back(freedom).gains =
        freedom.gains == Gains::common ? Gains::own : Gains::two_way;
  if (!freedom.own_patterns) richer.emplace_back(freedom).own_patterns = true;
  return richer;
}

} // namespace

double priced_cost(const RigLayout& layout, const RigFit& fit) {
  return fit.cost + unknown_price * unknown_count(layout, fit.unknowns.freedom);
}

double goal_for(const RigLayout& layout, const Freedom& other, const RigFit& fit) {
  return priced_cost(layout, fit) - least_rig_gain - unknown_price * unknown_count(layout, other);
}

RigFit fit_first_gains(const RigLayout& layout, const std::vector<CalibrationRecord>& records,
                       bool empty, Gains most) {
  const auto starts = each_of(records, [&](const CalibrationRecord& record) {
    return leading_gains(layout.stated(record.set), record.samples,
                         empty ? facing_power : passing_power);
  });
  RigFit best{layout.ideal(), infinity};
  for (const Gains gains : {Gains::common, Gains::own, Gains::two_way}) {
    RigUnknowns start = layout.ideal();
    start.freedom.gains = gains;
    if (gains > most || (gains == Gains::two_way && !layout.has_transceivers())) break;
    for (Index i = 0; i < length(records); ++i)
      layout.set_gains(start, records[i].set, starts[i].receivers, starts[i].sources);
    const double goal = goal_for(layout, start.freedom, best);
    if (RigFit fit = fit_rig(layout, records, start, goal); fit.cost < goal) best = std::move(fit);
  }
  return best;
}

ComplexMatrix within_beams(const Experiment& stated, const ComplexMatrix& samples, double edge) {
  const RankOne gains = leading_gains(stated, samples, facing_power);
  const Matrix of_points = direct_wave(stated)
                               .cwiseProduct(gains.receivers.lazyProduct(gains.sources.transpose()))
                               .cwiseAbs();
  return (samples.array().abs() < edge * of_points.array()).select(Complex(std::nan("")), samples);
}

double coherence(const Experiment& stated, const ComplexMatrix& samples) {
  return leading_gains(stated, samples, facing_power).coherence;
}

RigFit fit_freely(const RigLayout& layout, const std::vector<CalibrationRecord>& records,
                  RigUnknowns start) {
  RigFit best = fit_rig(layout, records, std::move(start));
  for (bool grown = true; grown;) {
    const RigFit present = best;
    double most_saved = 0;
    for (const Freedom& freedom : richer_than(present.unknowns.freedom)) {
      // Patterns of their own would hide that the antennas lack something simpler.
      const bool last_resort = freedom.own_patterns && !present.unknowns.freedom.own_patterns;
      if (!is_affordable(layout, records, freedom) || (last_resort && most_saved > 0)) continue;
      report_progress("fitting the antennas", 0);
      const double goal = goal_for(layout, freedom, present);
      RigFit fit = fit_rig(layout, records, {freedom, present.unknowns.values}, goal - most_saved);
      if (!(goal - fit.cost > most_saved)) continue;
      most_saved = goal - fit.cost;
      best = std::move(fit);
    }
    grown = most_saved > 0;
  }
  return best;
}

Index next_order(const RigLayout& layout, const Freedom& freedom) {
  const Experiment& stated = layout.stated(0);
  if (stated.dimension() == 3 ||
      stated.receivers.count() * stated.sources.count() > most_pattern_samples)
    return 0;
  return std::min(freedom.order + order_stride, Freedom::highest_order);
}

} // namespace monoscat
