#include "examine/bad_samples.hpp"

#include "linalg/dense.hpp"
#include "multipole/outliers.hpp"
#include "multipole/wave_fit.hpp"
#include "runtime/message.hpp"
#include "runtime/numbers.hpp"
#include "runtime/options.hpp"
#include "samples/defects.hpp"
#include "samples/missing.hpp"
#include "samples/samples.hpp"

#include <monoscat/samples/identities.hpp>
#include <set>

namespace monoscat {
namespace {

/// An entry of an identity's defect stands out at so many times their median, and this share of a
/// typical sample.
constexpr double peak_ratio = 5, peak_share = 0.1;
/// A fit with the first misfit hides no harmful spike. One with the second shows none.
constexpr double close_misfit = 0.04, hopeless_misfit = 0.5;
/// An enclosure is too small if a wider one lowers the noise by this factor.
constexpr double telling_gain = 1.3;
/// Where no wider one can be tested, leaving out the samples must lower the noise by this factor.
constexpr double gross_gain = 2;
/// The most times that a region which the caller gave is widened.
constexpr int given_widenings = 2;
/// Bad samples of a complete far field are filled in only up to this share of all.
constexpr double fillable_share = 0.15;
/// With more zeros than this share, a silent antenna is part of a pattern that was not measured.
constexpr double sparse_zeros = 0.3;
/// The other samples confirm a channel if they predict it to within this share.
constexpr double confirming_share = 0.25;
constexpr Index listed_antennas = 8;

bool has_peak(const ComplexMatrix& defect, const ComplexMatrix& f) {
  const Matrix sizes = defect.cwiseAbs();
  return sizes.maxCoeff() > peak_share * f.norm() / as_real(f.rows()) &&
         sizes.maxCoeff() > peak_ratio * median({sizes.data(), sizes.data() + sizes.size()});
}

/// Far cheaper than a fit. Reciprocity misses a spike in the backscatter, which the balance of
/// energy shows.
bool looks_clean(const FarField& data, bool energy_balance) {
  const ComplexMatrix f = data.operator_matrix();
  const std::optional<ComplexMatrix> unmatched = unreciprocated(data);
  if (!energy_balance || (unmatched && has_peak(*unmatched, f))) return false;
  const ComplexMatrix excess =
      imaginary_unit * (f - f.adjoint()) +
      unitarity_constant(data.k(), data.directions().dimension()) * complex_gram(f);
  return !has_peak(excess, f);
}

/// Whether the finding stands against the fit of a wider enclosure.
bool outlasts(const Outliers& found, const SymmetricFit& wider) {
  return wider.saturated ? found.first_noise > gross_gain * found.fit.noise
                         : found.fit.noise < telling_gain * wider.noise;
}

/// An enclosure that misses part of the scatterer makes good samples look bad.
std::optional<Outliers> search(const Measurement& data, const Vector& center,
                               std::optional<double> given) {
  std::optional<OutgoingWaves> waves(std::in_place, data,
                                     Enclosure{center, given.value_or(1 / data.k.real())});
  if (!can_fit_waves(data, waves->enclosure(), Accuracy::rough))
    return given ? search(data, center, std::nullopt) : std::nullopt;
  for (int step = 0;; ++step) {
    const Outliers found = find_outliers(data, *waves);
    const bool fits = found.fit.misfit < hopeless_misfit;
    if (given && found.fit.saturated) return search(data, center, std::nullopt);
    if (!found.marked.any() && (given || found.fit.misfit < close_misfit)) return std::nullopt;
    const bool at_end = given && step == given_widenings;
    waves = at_end ? std::nullopt : widened(data, *waves);
    if (!waves || (fits && outlasts(found, fit_without(waves->problem(data), found.set_aside))))
      return fits && found.marked.any() ? std::optional(found) : std::nullopt;
  }
}

/// An antenna whose samples are all zero is dead, where the others have few zeros.
void add_silent_channels(const Measurement& data, Outliers& found) {
  const MaskMatrix zeros = data.values.array() == Complex(0),
                   blank = zeros.array() || data.values.array().isNaN();
  if (as_real(zeros.count()) > sparse_zeros * as_real(measured_count(data))) return;
  for (Index i = 0; i < zeros.rows(); ++i) {
    if (!zeros.row(i).any() || !blank.row(i).all()) continue;
    found.marked.row(i) = zeros.row(i);
    found.receivers.push_back(i);
  }
  for (Index j = 0; j < zeros.cols(); ++j) {
    if (!zeros.col(j).any() || !blank.col(j).all()) continue;
    found.marked.col(j) = zeros.col(j);
    found.sources.push_back(j);
  }
}

std::string channels_in_words(const char* kind, const std::vector<Index>& antennas) {
  std::string text = message("all of ", kind, antennas.size() > 1 ? "s " : " ");
  for (Index i = 0; i < std::min(length(antennas), listed_antennas); ++i)
    text += message(i > 0 ? ", " : "", antennas[i] + 1);
  return length(antennas) > listed_antennas
             ? message(text, " and ", length(antennas) - listed_antennas, " more")
             : text;
}

Doubt describe(const Measurement& data, const Outliers& found) {
  MaskMatrix single = found.marked;
  single(found.receivers, all).setZero();
  single(all, found.sources).setZero();
  std::vector<std::string> parts;
  if (!found.receivers.empty()) parts.push_back(channels_in_words("receiver", found.receivers));
  if (!found.sources.empty()) parts.push_back(channels_in_words("source", found.sources));
  const char* channels = parts.empty() ? "" : " (dead or faulty channels)";
  if (!parts.empty()) parts.back() += channels;
  if (single.any()) {
    Index receiver = 0, source = 0;
    single.select((data.values - found.fitted).cwiseAbs(), 0).maxCoeff(&receiver, &source);
    parts.push_back(
        message(single.count(),
                single.count() > 1 ? " spikes or dropouts, the largest" : " spike or dropout,",
                " at receiver ", receiver + 1, " and source ", source + 1));
  }
  std::string text = message("the other samples contradict ", found.marked.count(), " of the ",
                             measured_count(data), ", which were left out");
  for (const std::string& part : parts) text += (&part == parts.data() ? ": " : "; ") + part;
  return {doubt_codes::bad_samples,
          message(text, ". Antennas count from 1. To use every sample, pass ",
                  options::keep_bad_samples)};
}

Measurement unweighted(Measurement data) {
  data.receivers.weights = data.sources.weights = {};
  return data;
}

/// What one measurement shows alone.
Outliers outliers_of(const Measurement& given, const std::optional<Enclosure>& enclosure) {
  const Measurement data = without_zeros(given);
  Outliers none;
  none.marked.setZero(data.values.rows(), data.values.cols());
  if (data.certain.every_sample || !has_outgoing_waves(data)) return none;
  const std::optional<FarField> whole = as_far_field(data);
  const Vector center = center_of(data, enclosure);
  if (whole && looks_clean(centered_on(*whole, center), has_energy_balance(data))) return none;
  Outliers found =
      search(unweighted(data), center, enclosure ? std::optional(enclosure->radius) : std::nullopt)
          .value_or(none);
  add_silent_channels(given, found);
  return found;
}

Screening screening_of(const Measurement& given, const Outliers& found) {
  Screening result{without_zeros(given), found.marked, std::nullopt};
  if (!found.marked.any()) return result;
  const bool fill = as_far_field(result.data) &&
                    as_real(found.marked.count()) <= fillable_share * as_real(given.values.size());
  for (Index i = 0; i < given.values.size(); ++i)
    if (found.marked(i)) result.data.values(i) = fill ? found.fitted(i) : std::nan("");
  result.doubt = describe(given, found);
  return result;
}

/// Adds the channels that are faulty at another frequency, unless the other samples confirm them.
void add_suspects(const Measurement& given, const Enclosure& enclosure,
                  const std::set<Index>& receivers, const std::set<Index>& sources,
                  Outliers& found) {
  const Measurement data = unweighted(without_zeros(given));
  if (data.certain.every_sample || !can_fit_waves(data, enclosure, Accuracy::rough) ||
      (receivers.size() == found.receivers.size() && sources.size() == found.sources.size()))
    return;
  MaskMatrix suspect = found.marked;
  for (const Index receiver : receivers) suspect.row(receiver).setOnes();
  for (const Index source : sources) suspect.col(source).setOnes();
  const OutgoingWaves waves(data, enclosure);
  found.fitted = waves.samples(fit_without(waves.problem(data), suspect).coefficients, data.sources,
                               data.receivers);
  const ComplexMatrix values = or_zero(data.values), errors = or_zero(data.values - found.fitted);
  const MaskMatrix measured = measured_mask(data).array() > 0;
  const auto add = [&](Index channel, std::vector<Index>& listed, const auto& line) {
    if (std::count(listed.begin(), listed.end(), channel) > 0 ||
        line(errors).norm() <= confirming_share * line(values).norm())
      return;
    listed.insert(std::upper_bound(listed.begin(), listed.end(), channel), channel);
    line(found.marked) = line(measured);
  };
  for (const Index i : receivers)
    add(i, found.receivers, [i](auto& matrix) { return matrix.row(i); });
  for (const Index j : sources) add(j, found.sources, [j](auto& matrix) { return matrix.col(j); });
}

} // namespace

std::vector<Screening> screen(const std::vector<Measurement>& series,
                              const std::optional<Enclosure>& enclosure) {
  std::vector<Outliers> found =
      each_of(series, [&](const Measurement& data) { return outliers_of(data, enclosure); });
  std::vector<Screening> screened;
  screened.reserve(series.size());
  const std::vector<Outliers> alone = found;
  for (Index set = 0; set < length(series); ++set) {
    std::set<Index> receivers, sources;
    for (Index other = 0; other < length(series); ++other) {
      if (series[other].values.rows() != series[set].values.rows() ||
          series[other].values.cols() != series[set].values.cols())
        continue;
      receivers.insert(alone[other].receivers.begin(), alone[other].receivers.end());
      sources.insert(alone[other].sources.begin(), alone[other].sources.end());
    }
    if (enclosure) add_suspects(series[set], *enclosure, receivers, sources, found[set]);
    screened.push_back(screening_of(series[set], found[set]));
  }
  return screened;
}

} // namespace monoscat
