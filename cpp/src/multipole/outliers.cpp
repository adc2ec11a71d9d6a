// The worst samples are set aside, and the rest are fitted again, until none stands out. A bad
// sample also pulls the fit away from good ones, so those that the last fit confirms are taken
// back.
#include "multipole/outliers.hpp"

#include "linalg/dense.hpp"
#include "runtime/numbers.hpp"

#include <array>
#include <numeric>

namespace monoscat {
namespace {

/// A spike's error is so many times the median of those like it; Gaussian noise gets there once in
/// 1e15 samples. It is also this share of the signal, since less does no harm.
constexpr double spike_ratio = 7, spike_share = 0.3;
/// The same two for the median error of a channel, against that of all channels.
constexpr double channel_ratio = 4, channel_share = 0.25;
/// A channel with fewer samples is judged by them one by one.
constexpr Index least_channel = 4;
/// A channel is suspect if it is below this share of most of its so many nearest neighbours.
constexpr double quiet_share = 0.25;
constexpr Index neighbours = 4;
/// Each round sets aside the errors above this share of the largest.
constexpr double round_share = 0.4;
/// Spikes bend a fit this poor so far that suspicion starts at this share of the limit.
constexpr double bent_misfit = 0.5, bent_share = 0.5;
constexpr int max_rounds = 16;
/// With more than this share of outliers, it is the model that fails.
constexpr double most_outliers = 0.3;
/// Antennas equally far apart have alike errors, from the direct wave. So the samples are sorted by
/// that into bands: so many at most, of at least so many samples.
constexpr Index most_bands = 32, least_band = 12, band_reach = 2;

/// Receivers, or sources.
enum Side : std::uint8_t { rows, columns };

/// The median of each row or column, over the chosen entries. NaN where there are too few.
Vector medians(const Matrix& values, const MaskMatrix& chosen, Side side) {
  Vector found(side == rows ? values.rows() : values.cols());
  for (Index i = 0; i < found.size(); ++i) {
    std::vector<double> line;
    for (Index j = 0; j < values.size() / found.size(); ++j)
      if (side == rows ? chosen(i, j) : chosen(j, i))
        line.push_back(side == rows ? values(i, j) : values(j, i));
    found(i) = length(line) < least_channel ? std::nan("") : median(line);
  }
  return found;
}

double median_of_numbers(const Vector& values) {
  std::vector<double> numbers;
  std::copy_if(values.begin(), values.end(), std::back_inserter(numbers),
               [](double value) { return !std::isnan(value); });
  return median(numbers);
}

Matrix bearings(const Ports& antennas, const Enclosure& enclosure) {
  if (antennas.far) return antennas.coordinates;
  return (antennas.coordinates.rowwise() - enclosure.center.transpose()).rowwise().normalized();
}

std::vector<std::vector<Index>> bands_of(const Measurement& data, const Enclosure& enclosure,
                                         const MaskMatrix& measured) {
  const Matrix cosines = product(bearings(data.receivers, enclosure),
                                 bearings(data.sources, enclosure), Form::transpose_right);
  std::vector<Index> order;
  for (Index i = 0; i < measured.size(); ++i)
    if (measured(i)) order.push_back(i);
  std::stable_sort(order.begin(), order.end(),
                   [&](Index a, Index b) { return cosines(a) < cosines(b); });
  std::vector<std::vector<Index>> bands(
      std::clamp(length(order) / least_band, Index{1}, most_bands));
  for (Index i = 0; i < length(order); ++i)
    bands[i * length(bands) / length(order)].push_back(order[i]);
  return bands;
}

class Sieve {
public:
  Sieve(const Measurement& data, const OutgoingWaves& waves)
      : problem_(waves.problem(data)), measured_(problem_.measured.array() > 0),
        bands_(bands_of(data, waves.enclosure(), measured_)), sizes_(problem_.samples.cwiseAbs()),
        spikes_(MaskMatrix::Zero(measured_.rows(), measured_.cols())),
        channels_{quiet_channels(data.receivers, rows), quiet_channels(data.sources, columns)} {}

  Outliers run() {
    const Index count = measured_.count();
    double first_noise = 0;
    for (int round = 0;; ++round) {
      const bool too_many = as_real(count - kept().count()) > most_outliers * as_real(count);
      if (too_many || round == max_rounds) {
        spikes_.setZero();
        for (Mask& side : channels_) side.setZero();
      }
      refit();
      if (round == 0) first_noise = fit_.noise;
      if (too_many || round == max_rounds || !set_aside_worst()) break;
    }
    const MaskMatrix set_aside = !kept().array();
    take_back_confirmed();
    Outliers found{
        measured_.array() && !kept().array(), {}, {}, set_aside, fit_, fitted_, first_noise};
    for (const Side side : {rows, columns})
      for (Index i = 0; i < channels_[side].size(); ++i)
        if (channels_[side](i)) (side == rows ? found.receivers : found.sources).push_back(i);
    return found;
  }

private:
  /// A fit bends to a dead channel more than to a spike, so these are found by their size.
  Mask quiet_channels(const Ports& antennas, Side side) const {
    const Vector sizes = medians(sizes_, measured_, side);
    const Matrix& places = antennas.coordinates;
    Mask quiet = Mask::Zero(sizes.size());
    for (Index i = 0; i < sizes.size() && sizes.size() > neighbours; ++i) {
      const Vector distances = (places.rowwise() - places.row(i)).rowwise().squaredNorm();
      std::vector<Index> nearest(sizes.size());
      std::iota(nearest.begin(), nearest.end(), 0);
      std::partial_sort(nearest.begin(), nearest.begin() + neighbours + 1, nearest.end(),
                        [&](Index a, Index b) {
                          return std::pair(distances(a), a) < std::pair(distances(b), b);
                        });
      nearest.resize(neighbours + 1);
      quiet(i) = sizes(i) < quiet_share * median_of_numbers(sizes(nearest));
    }
    return quiet;
  }

  MaskMatrix kept() const {
    return measured_.array() && !spikes_.array() &&
           !channels_[rows].replicate(1, measured_.cols()).array() &&
           !channels_[columns].transpose().replicate(measured_.rows(), 1).array();
  }

  /// A receiver that turns with the source can spoil a whole band, so its neighbours have a vote.
  std::vector<double> errors_of_bands(const MaskMatrix& used) const {
    std::vector<double> own;
    for (const std::vector<Index>& band : bands_) {
      std::vector<double> errors;
      for (const Index i : band)
        if (used(i)) errors.push_back(errors_(i));
      own.push_back(median(errors));
    }
    std::vector<double> voted = own;
    // The last bands, of the nearest antennas, may truly have far larger errors.
    for (Index i = 0; i + band_reach < length(own); ++i)
      voted[i] = median(
          {own.begin() + std::max<Index>(i - band_reach, 0), own.begin() + i + band_reach + 1});
    return voted;
  }

  void refit() {
    const MaskMatrix used = kept();
    fit_ = fit_without(problem_, !used.array());
    fitted_ = complex_product(complex_product(problem_.receivers, fit_.coefficients),
                              problem_.sources.transpose());
    errors_ = (fitted_ - problem_.samples).cwiseAbs();
    const double signal =
        used.select(fitted_, 0).matrix().norm() / std::sqrt(as_real(used.count()));

    const std::array<Vector, 2> usual{medians(errors_, used, rows),
                                      medians(errors_, used, columns)};
    for (const Side side : {rows, columns})
      channel_limits_[side] =
          std::max(channel_ratio * median_of_numbers(usual[side]), channel_share * signal);
    limits_ = spike_share * fitted_.cwiseAbs().cwiseMax(signal);
    const std::vector<double> in_bands = errors_of_bands(used);
    for (Index band = 0; band < length(bands_); ++band) {
      for (const Index i : bands_[band]) {
        const double in_channels =
            std::fmax(usual[rows](i % used.rows()), usual[columns](i / used.rows()));
        limits_(i) = std::max(limits_(i), spike_ratio * std::fmax(in_bands[band], in_channels));
      }
    }
  }

  /// The median error of each channel above its limit, and else 0.
  Vector excess_of_channels(const MaskMatrix& among, Side side) const {
    const Vector errors = medians(errors_, among, side);
    return (errors.array() > channel_limits_[side]).select(errors, 0);
  }

  bool set_aside_worst() {
    const MaskMatrix used = kept();
    const double share = fit_.misfit > bent_misfit ? bent_share : 1;
    const Matrix spikes =
        (used.array() && errors_.array() > share * limits_.array()).select(errors_, 0);
    const std::array<Vector, 2> channels{excess_of_channels(used, rows),
                                         excess_of_channels(used, columns)};
    const double bar = round_share * std::max({spikes.maxCoeff(), channels[rows].maxCoeff(),
                                               channels[columns].maxCoeff()});
    spikes_ = spikes_.array() || spikes.array() > bar;
    for (const Side side : {rows, columns})
      channels_[side] = channels_[side].array() || channels[side].array() > bar;
    return bar > 0;
  }

  void take_back_confirmed() {
    for (const Side side : {rows, columns})
      channels_[side] = channels_[side].array() && excess_of_channels(measured_, side).array() > 0;
    spikes_ = spikes_.array() && errors_.array() > limits_.array();
  }

  SymmetricProblem problem_;
  MaskMatrix measured_;
  std::vector<std::vector<Index>> bands_;
  Matrix sizes_;
  /// What has been set aside.
  MaskMatrix spikes_;
  std::array<Mask, 2> channels_;

  SymmetricFit fit_;
  ComplexMatrix fitted_;
  /// The error of each sample, and the largest error that would pass.
  Matrix errors_, limits_;
  std::array<double, 2> channel_limits_{};
};

} // namespace

SymmetricFit fit_without(SymmetricProblem problem, const MaskMatrix& marked) {
  problem.samples = marked.select(0, problem.samples);
  problem.measured = marked.select(0, problem.measured);
  return fit_iteratively(problem);
}

Outliers find_outliers(const Measurement& data, const OutgoingWaves& waves) {
  return Sieve(data, waves).run();
}

} // namespace monoscat
