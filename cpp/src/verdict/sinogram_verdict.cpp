#include "verdict/sinogram_verdict.hpp"

#include "geometry/resampling.hpp"
#include "runtime/message.hpp"
#include "runtime/options.hpp"

namespace monoscat {
namespace {

/// Views that show less than this share of an outline leave the rest to the prior.
constexpr double least_coverage = 0.5;
/// A fit with both signs or an absorption takes up much of any fault, and so may leave only this.
constexpr double tolerated_if_rich = 0.03;
/// The estimate of the noise may be this many times too low.
constexpr double noise_scatter = 1.1;
/// Past these, the one-way model's error, and the noise, spoil the image.
constexpr double largest_model_error = 0.2, largest_view_noise = 0.7;
/// A region must hold all but this share of the object.
constexpr double most_outside = 0.05;
/// The edge of the field of view is this share of it, on each side.
constexpr double detector_edge = 0.06;
/// A sign counts if it has this share of the image's norm.
constexpr double least_wrong_sign = 0.15;

std::string changes_in_words(const ViewReading& reading, const Microscope& microscope) {
  std::vector<std::string> changes;
  if (reading.conjugate)
    changes.push_back(message("the time factor exp(+i omega t) (", options::conjugate_views, ")"));
  if (reading.reversed)
    changes.push_back(message(microscope.turns ? "the other sense of rotation ("
                                               : "the opposite tilts of the waves (",
                              options::reversed_views, ")"));
  return listing(changes, "", " and ");
}

/// The share of the contrast's magnitude that lies outside the bounds.
double share_outside(const VoxelFit& fit, const Bounds& bounds) {
  const Grid &cells = fit.box().grid(), whole(bounds, 1);
  const Vector sizes = fit.box().unpacked(fit.image().square().rowwise().sum().sqrt());
  const double sum = cells.pixel_volume() * sizes.sum();
  return sum > 0 ? 1 - whole.pixel_volume() * cell_means(cells, sizes, whole, false)(0) / sum : 0;
}

/// Whether the noise and the error of the model explain the misfit.
bool explains_views(const VoxelFit& fit, double model_error) {
  const ViewMisfit& sums = fit.sums();
  const double tolerated =
      fit.has_both_signs() || fit.image().cols() > 1
          ? tolerated_if_rich
          : std::hypot(instrument_misfit,
                       model_error_margin * std::min(model_error, largest_model_error));
  return sums.noise() < largest_view_noise &&
         sums.misfit() <= std::hypot(noise_scatter * sums.noise(), tolerated);
}

} // namespace

Doubts judge_views(const Screened& screened) {
  if (screened.spikes == 0) return {};
  return {Doubt{doubt_codes::bad_samples,
                message("hot pixels were left out: ", screened.spikes, " of all views together")}};
}

std::optional<Doubt> judge_coverage(const Microscope& microscope) {
  const double coverage = coverage_of(microscope);
  if (coverage >= least_coverage) return std::nullopt;
  return Doubt{
      doubt_codes::limited_aperture,
      message("the views show only ", percent(coverage),
              " of an object's outline, so its image is drawn out along the waves, and too faint. "
              "It needs ",
              microscope.turns ? "more angles, over half a turn" : "more and steeper waves")};
}

Doubt unapplied_reading(const ViewReading& reading, const Microscope& microscope) {
  return {doubt_codes::wrong_convention,
          message("the views fit far better if they have ", changes_in_words(reading, microscope))};
}

Doubts judge_reading(const ReadingChoice& choice, const Microscope& microscope) {
  const ViewReading& reading = choice.leader.start;
  Doubts doubts;
  if (reading.conjugate || reading.reversed)
    doubts.push_back(
        {doubt_codes::convention_corrected,
         message("the views were found to have ", changes_in_words(reading, microscope),
                 ", and were corrected for that")});
  if (reading.k_factor != 1)
    doubts.push_back({doubt_codes::host_mismatch,
                      message("the waves spread as if their wave number were about ",
                              significant(reading.k_factor * microscope.k, 3),
                              ", and not the stated ", significant(microscope.k, 3),
                              ". The image is for the first. Check that "
                              "the medium's index is counted once, and the size of a pixel")});
  if (choice.forbidden) doubts.push_back(unapplied_reading(*choice.forbidden, microscope));
  if (choice.time_factor_open)
    doubts.push_back(
        {doubt_codes::convention_unconfirmed,
         message("the object reads as faster than its host, but the views fit as well if they have "
                 "the time factor exp(+i omega t), and it is slower. State which they have: ",
                 options::conjugate_views, ", or its opposite")});
  return doubts;
}

std::vector<std::string> microscope_notes(const SinogramTask& task, const ViewReading& reading,
                                          bool with_focus) {
  const FittedParts fitted_parts = task.fitted_parts();
  std::vector<std::string> notes;
  const auto fixed = [](double value) { return message(std::fixed, std::setprecision(1), value); };
  if (fitted_parts.focus && with_focus)
    notes.push_back(message("the detector's distance was fitted: it is ",
                            significant(std::abs(reading.moved(1)), 2),
                            reading.moved(1) < 0 ? " less" : " more", " than stated"));
  if (const double shift = -reading.moved(0) / task.stated.pixel;
      fitted_parts.axis && std::abs(shift) >= 0.05)
    notes.push_back(
        message("the axis of rotation was fitted: it lies ", fixed(std::abs(shift)), " pixels ",
                shift < 0 ? "before" : "past", " the detector's middle, at column ",
                fixed(as_real(task.stated.columns() + 1) / 2 + shift), ", counted from 1"));
  if (task.data.phase_only)
    notes.emplace_back("the magnitudes are all but constant, so only the phases were fitted");
  return notes;
}

Doubts judge_voxel_fit(const SinogramTask& task, const VoxelFit& fit, const Result& result) {
  if (task.out_of_time())
    return {Doubt{doubt_codes::time_limit_reached,
                  "the time limit ended the fit, so the image may be blurred"}};
  Doubts doubts;
  const double model_error = result.microscope.value_or(MicroscopeFit()).model_error;
  const ViewMisfit& sums = fit.sums();
  if (!explains_views(fit, model_error))
    return {Doubt{doubt_codes::poor_fit,
                  sums.noise() >= largest_view_noise
                      ? message("the noise is ", percent(sums.noise()),
                                " of the views, so the image may be made of it")
                      : message("the image leaves ", percent(sums.misfit()),
                                " of the views unexplained, where their noise is ",
                                percent(sums.noise()),
                                ". Both time factors, both senses, and another host were "
                                "tried. Check the ",
                                task.data.microscope.turns ? "angles" : "directions",
                                ", the distance and the order of the axes; or the object moved, is "
                                "wider than the detector, or is too strong")}};
  if (model_error > largest_model_error)
    doubts.push_back(
        {doubt_codes::outside_theory,
         message("the object deflects the waves so far that the one-way model is about ",
                 percent(model_error),
                 " off. A medium whose index is nearer to the object's would help")});

  Bounds seen = field_of_view(fit.model().microscope());
  for (std::size_t end = 0; end < seen.size(); end += 2) {
    const double edge = detector_edge * (seen[end + 1] - seen[end]);
    seen[end] += edge;
    seen[end + 1] -= edge;
  }
  if (share_outside(fit, seen) > most_outside) {
    doubts.push_back({doubt_codes::outside_region,
                      "the object reaches the ends of the detector, so its "
                      "contrast may be too low. It needs a wider field of view"});
  } else if (const double outside = task.grid ? share_outside(fit, task.grid->region()) : 0;
             outside > most_outside) {
    doubts.push_back(
        {doubt_codes::outside_region,
         message(percent(outside),
                 " of the object lies outside the region. What lies within it is not harmed")});
  }
  const auto contrast = fit.image().col(0);
  const Settings& settings = task.settings;
  const double other = std::sqrt(
      (settings.q_min < 0 ? contrast.max(0.F).square().sum() : contrast.min(0.F).square().sum()) /
      contrast.square().sum());
  if (settings.q_min != 0 && !settings.fit.both_signs && other > least_wrong_sign)
    doubts.push_back(
        square(other) > 1 - square(least_wrong_sign)
            ? Doubt{doubt_codes::sign_contradicted,
                    "the contrast has the other sign than q_min, and the image shows that"}
            : Doubt{doubt_codes::both_signs_needed,
                    message("the views call for a contrast of both signs, and the image has them: "
                            "say so with ",
                            options::both_signs)});
  return doubts;
}

} // namespace monoscat
