#include "fit/microscope/view_misfit.hpp"

namespace monoscat {
namespace {

/// Two fits take up unequal parts of the noise. They may differ by the first share of it, plus the
/// second over the root of the pixels.
constexpr double fitted_noise = 0.01, chance_noise = 1.5;

} // namespace

double ViewMisfit::common_noise() const {
  const double sure = (1 - fitted_noise - chance_noise / std::sqrt(pixels)) *
                      std::min(std::max(white, background), squares);
  return std::max(sure - square(instrument_misfit) * signal, 0.0) / pixels;
}

double misfit_ratio(const ViewMisfit& first, const ViewMisfit& second) {
  const double noise = std::min(first.common_noise(), second.common_noise());
  return std::sqrt((first.squares / first.pixels - noise) /
                   (second.squares / second.pixels - noise));
}

ViewComparison compare_view(const Holograms& data, Index view, const SingleMatrix& scattered,
                            const ViewWeighing& how) {
  const auto recorded = data.view(view);
  // Without its magnitudes, a view is taken to have those of the model.
  const auto expected = [&](Index pixel) {
    const Complex value = recorded(pixel);
    if (!data.phase_only) return value;
    return value * std::sqrt(std::norm(1.F + scattered(pixel)) / std::norm(value));
  };
  Complex overlap = 0;
  double power = 0;
  for (Index pixel = 0; pixel < recorded.size(); ++pixel) {
    if (std::isnan(recorded(pixel).real())) continue;
    const Complex modelled = 1.0 + Complex(scattered(pixel));
    overlap += std::conj(modelled) * expected(pixel);
    power += std::norm(modelled);
  }
  if (data.phase_only) power = std::abs(overlap);
  const Complex correction = std::norm(overlap) > 0 && how.fits_gain ? power / overlap : 1;

  ViewComparison found{{}, SingleMatrix(recorded.rows(), recorded.cols()), correction};
  ViewMisfit& sums = found.sums;
  for (Index pixel = 0; pixel < recorded.size(); ++pixel) {
    const Complex modelled = 1.0 + Complex(scattered(pixel)), seen = correction * expected(pixel);
    Complex error = modelled - seen;
    if (const double squared = std::norm(error); !std::isnan(squared)) {
      sums = sums + ViewMisfit{1, squared, std::norm(seen - 1.0)};
      if (data.phase_only)
        error =
            imaginary_unit * modelled * cross(modelled, error) / (std::norm(modelled) + epsilon);
      if (squared > square(how.outlying)) error *= how.outlying / std::sqrt(squared);
    }
    found.residual(pixel) = Single(error);
  }
  std::vector<double> border;
  for_each_border_pixel(recorded.rows(), recorded.cols(), [&](Index column, Index row) {
    if (const double squared = std::norm(found.residual(column, row)); !std::isnan(squared))
      border.push_back(squared);
  });
  sums.white = sums.pixels * white_noise(found.residual);
  sums.background = sums.pixels * median(std::move(border)) / std::log(2);
  for (Single& error : found.residual.reshaped())
    if (std::isnan(error.real())) error = 0;
  return found;
}

} // namespace monoscat
