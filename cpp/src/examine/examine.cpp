#include "examine/examine.hpp"

#include "examine/bad_samples.hpp"
#include "runtime/message.hpp"
#include "runtime/numbers.hpp"
#include "samples/missing.hpp"
#include "samples/samples.hpp"
#include "verdict/aperture.hpp"
#include "verdict/data_verdict.hpp"
#include "verdict/setup_verdict.hpp"

namespace monoscat {
namespace {

/// Samples that no scatterer fits to this misfit are not calibrated to it either.
constexpr double calibrated_misfit = 0.01;

} // namespace

Series::Series(std::vector<Measurement> measurements, double sign, Listener listener)
    : measurements_(by_wave_number(std::move(measurements), std::nullopt)),
      diagnosed_(measurements_.size(), false), sign_(sign), listener_(std::move(listener)) {}

void Series::screen_all(const std::optional<Grid>& grid) {
  for (Index set = 0; set < length(measurements_); ++set) {
    zeros_ +=
        measured_count(measurements_[set]) - measured_count(without_zeros(measurements_[set]));
    Screening screened = screen(measurements_[set], enclosure_of(grid));
    measurements_[set] = std::move(screened.data);
    if (screened.doubt) find(set, *screened.doubt);
  }
  tell();
}

void Series::accept(std::vector<Measurement> fitted, const Grid& grid) {
  for (Index set = 0; set < length(measurements_); ++set) {
    zeros_ += measured_count(measurements_[set]) - measured_count(fitted[set]);
    if (const auto aperture = judge_aperture(fitted[set], enclosure_of(grid).center))
      find(set, *aperture);
  }
  measurements_ = std::move(fitted);
  diagnosed_.assign(measurements_.size(), true);
}

void Series::apply_factors(const std::vector<Complex>& factors) {
  for (Index set = 0; set < length(measurements_); ++set) {
    Measurement& data = measurements_[set];
    scale_samples(data, factors[set]);
    data.noise.inexact_gain = data.noise.inexact_gain || !(data.certain.factor);
    data.certain.factor = true;
  }
}

void Series::examine_rest(const Grid& grid,
                          const std::function<std::optional<Doubt>()>& find_cause) {
  for (Index set = 0; set < length(measurements_); ++set) {
    if (diagnosed_[set]) continue;
    if (as_far_field(measurements_[set])) {
      examine(set, read_as_far_field(measurements_[set], enclosure_of(grid), Accuracy::full));
    } else {
      examine_samples(set, grid);
    }
  }
  if (const std::optional<Doubt> cause = find_cause()) {
    cause_known_ = true;
    listener_(*cause);
  }
  tell();
}

void Series::diagnose_late(const std::vector<Index>& sets, const Grid& grid) {
  for (const Index set : sets)
    if (!diagnosed_[set] && can_expand(measurements_[set], grid))
      examine(set, read_as_far_field(measurements_[set], enclosure_of(grid), Accuracy::full));
  tell();
}

CheckReport Series::examine(Index set, const Reading& reading, const std::optional<Grid>& region) {
  const Measurement& data = measurements_[set];
  CheckReport report = diagnose(data, reading, sign_, region);
  diagnosed_[set] = true;
  for (const Doubt& doubt : report.doubts) find(set, doubt);
  set_errors(set, unexplained_in(data, reading));
  return report;
}

void Series::examine_samples(Index set, const Grid& grid) {
  const Measurement& data = measurements_[set];
  if (const auto aperture = judge_aperture(data, enclosure_of(grid).center)) find(set, *aperture);
  const std::optional<Unexplained> left = find_unexplained(data, grid);
  if (!left) {
    if (const std::optional<double> noise = reciprocal_noise(data))
      return set_errors(set, {*noise / typical_sample(data), *noise, 0});
    // One instrument took them all, so the frequency below is the best witness.
    if (set == 0) return;
    const Measurement& below = measurements_[set - 1];
    set_errors(set, {!below.noise.inexact_gain ? 0 : calibrated_misfit,
                     below.noise.per_sample / typical_sample(below) * typical_sample(data),
                     below.noise.systematic});
    return;
  }
  set_errors(set, *left);
  const std::optional<Doubt> doubt = judge_wave_fit(left->misfit);
  if (!doubt) return;
  if (can_expand(data, grid)) {
    examine(set, read_as_far_field(data, enclosure_of(grid), Accuracy::full));
  } else {
    find(set, *doubt);
  }
}

/// What the caller has stated stands.
void Series::set_errors(Index set, const Unexplained& errors) {
  Measurement& data = measurements_[set];
  if (data.noise.per_sample == 0) data.noise.per_sample = errors.sample_noise;
  if (data.noise.systematic == 0) data.noise.systematic = errors.systematic_error;
  data.noise.inexact_gain = data.noise.inexact_gain || !(errors.misfit < calibrated_misfit);
}

void Series::find(Index set, const Doubt& doubt) {
  if (std::none_of(findings_.begin(), findings_.end(), [&](const Finding& other) {
        return other.set == set && other.doubt.code == doubt.code;
      }))
    findings_.push_back({set, doubt});
}

void Series::tell() {
  for (Finding& finding : findings_) {
    if (finding.told || (cause_known_ && guesses_at_a_cause(finding.doubt))) continue;
    Index sets = 0;
    bool said = false;
    for (const Finding& other : findings_) {
      if (other.doubt.code != finding.doubt.code) continue;
      ++sets;
      said = said || other.told;
    }
    finding.told = true;
    const bool everywhere = sets == length(measurements_);
    if (everywhere && said) continue;
    Doubt doubt = finding.doubt;
    if (measurements_.size() > 1)
      doubt.text = message("at k = ", measurements_[finding.set].k.real(),
                           everywhere ? ", as at every frequency, " : ", ", doubt.text);
    listener_(doubt);
  }
}

} // namespace monoscat
