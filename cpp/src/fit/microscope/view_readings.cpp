#include "fit/microscope/view_readings.hpp"

namespace monoscat {
namespace {

/// Sketches within this factor fit alike. Each change of a convention costs the factor's root.
constexpr double sketch_tie = 1.1;
/// The index of water. Most wrong wave numbers lack it, or have it twice.
constexpr double water_index = 1.333;
/// The wave number is probed by this factor.
constexpr double k_probe = 1.1;
/// A variant of the leader is fitted if it has at most this share of its misfit from the start.
constexpr double promising_variant = 0.98;
/// Variants are compared on so many views.
constexpr Index quick_views = 12;

/// The leader's image as another reading shows it.
Sketch variant_of(const ReadFit& leader, const Microscope& stated, bool reverses, double k_factor) {
  const VoxelBox& box = leader.fit.box();
  Bounds bounds = box.grid().region();
  ComplexVector image = box.contrast_of(leader.fit.image()) / k_factor;
  ViewReading reading = leader.reading();
  if (reverses) {
    reading.reversed = !reading.reversed;
    mirror_in_depth(bounds);
    Eigen::Map<ComplexMatrix>(image.data(), image.size() / box.depth(), box.depth())
        .rowwise()
        .reverseInPlace();
  }
  reading.k_factor *= k_factor;
  // A wave spreads as much over a distance that grows with its wave number.
  reading.moved(1) += (k_factor - 1) * (stated.distance + reading.moved(1));
  std::vector<Index> counts(bounds.size() / 2);
  for (int axis = 0; axis < length(counts); ++axis) counts[axis] = box.grid().pixels(axis);
  return {reading, {bounds, counts}, std::move(image)};
}

/// The caller's image if there is one, with the detector as the sketch has found it.
Sketch start_of(const SinogramTask& task, const Sketch& first) {
  const ComplexVector given = task.settings.fit.start.value_or(StartImage()).contrast;
  if (given.isZero(0)) return first;
  return {first.reading, task.grid.value_or(first.grid), given};
}

ViewMisfit misfit_of(const Sketch& sketch, const Holograms& few) {
  const VoxelBox box(sketch.grid.region(), sketch.grid.spacing(0), sketch.grid.region());
  return quick_misfit(read_as(few, sketch.reading), box, box.voxels_of(sketch.grid, sketch.image));
}

} // namespace

std::optional<Nominee> nominate_convention(const Sketcher& sketcher, const Sketch& first,
                                           double sign) {
  std::optional<Nominee> best;
  ViewMisfit stated;
  double least = 0;
  for (int changes = 0; changes < 4; ++changes) {
    report_progress("conventions", changes / 4.0);
    const ViewReading reading{changes % 2 == 1, changes >= 2, 1, {first.reading.moved(0), 0}};
    Sketch sketch = sketcher.as(reading, first);
    if (changes == 0) stated = sketch.sums;
    const double score =
        misfit_ratio(sketch.sums, stated) *
        std::pow(sketch_tie, (changes > 0 ? 0.5 : 0) + (sketch.level() * sign < 0 ? 1 : 0));
    if (changes > 0 && !(score < least)) continue;
    least = score;
    const double ratio = sketch.sums.misfit() / stated.misfit();
    if (changes > 0) best = {std::move(sketch), ratio};
  }
  return best;
}

std::optional<ReadingChoice> choose_reading(VoxelTrials& trials) {
  const SinogramTask& task = trials.task();
  const Settings& settings = task.settings;
  report_progress("finding the object", 0);
  const Sketcher sketcher(task.data, task.fitted_parts());
  const Sketch first = sketcher.first();
  if (first.image.isZero(0)) return std::nullopt;
  ReadingChoice choice{trials.begin(start_of(task, first))};
  ReadFit& leader = choice.leader;

  // Returns whether the two readings are left in a tie.
  const auto challenge = [&](const Sketch& sketch, bool wins_a_tie) {
    if (task.out_of_time()) return false;
    ReadFit rival = trials.begin(sketch);
    if (leader.clearly_beats(rival)) return false;
    const Certainty& certain = task.stated.certain;
    const bool allowed = !(sketch.reading.conjugate && certain.time_factor) &&
                         !(sketch.reading.reversed && certain.order);
    if (!wins_a_tie && !rival.clearly_beats(leader)) return true;
    if (allowed) {
      leader = std::move(rival);
    } else {
      choice.forbidden = sketch.reading;
    }
    return false;
  };

  const double sign = settings.q_min < 0 && !settings.fit.both_signs ? -1 : 1;
  const bool unexpected = first.level() * sign < 0 && !task.stated.certain.time_factor;
  if ((leader.reaches_noise() && !unexpected) || task.out_of_time()) return choice;
  const auto nominee = nominate_convention(sketcher, first, unexpected ? sign : first.level());
  const bool conjugates = nominee && nominee->sketch.reading.conjugate;
  if (nominee && !(unexpected && conjugates)) challenge(nominee->sketch, false);
  if (unexpected) {
    // The other time factor and the other sense together turn a weak object's sign.
    const ViewReading twin{true, !leader.start.reversed, 1, {first.reading.moved(0), 0}};
    // A q_min states the sign, and so decides what the views leave open.
    choice.time_factor_open = challenge(conjugates ? nominee->sketch : sketcher.as(twin, first),
                                        settings.q_min != 0 && !settings.fit.both_signs);
  }

  // Sketches are too coarse for these, but the leader's own image shows them without a fit.
  const Microscope& stated = task.data.microscope;
  const Holograms few = thinned(trials.views(), quick_views);
  const auto is_promising = [&](bool reverses, double k_factor) {
    if (leader.reaches_noise() || choice.forbidden || task.out_of_time()) return false;
    return misfit_ratio(misfit_of(variant_of(leader, stated, reverses, k_factor), few),
                        misfit_of(variant_of(leader, stated, false, 1), few)) < promising_variant;
  };
  // The leader has fitted some of a heavy noise, so there its mirror image starts too far behind.
  const bool needs_a_fit = (!nominee || conjugates) && leader.fit.sums().common_noise() > 0;
  if (needs_a_fit || is_promising(true, 1)) challenge(variant_of(leader, stated, true, 1), false);
  for (const double power : {1, -1}) {
    if (leader.start.k_factor == 1 && is_promising(false, std::pow(k_probe, power)))
      challenge(variant_of(leader, stated, false, std::pow(water_index, power)), false);
  }
  return choice;
}

} // namespace monoscat
