// From near-field samples with gaps and unknown noise to a refined image and its doubts.
// Usage: near_field [Q_MIN [RECORD]]. The record holds the samples and the image, as text.
#include "draw.hpp"

#include <fstream>
#include <limits>
#include <random>

namespace ms = monoscat;

namespace {

/// Stands in for an instrument: 16 plane waves, and 40 receivers on a circle that cannot measure
/// towards the source.
ms::Measurement measure(double k, std::mt19937& engine) {
  const ms::Directions waves = ms::Directions::circle(16);
  const ms::Matrix receivers = 5 * ms::Directions::circle(40).vectors();
  ms::ComplexMatrix values =
      ms::total_field({{ms::Curve::kite({0.4, -0.2}, 0.8, 0.5), 1}}, k, waves, receivers);
  std::normal_distribution<double> noise(0, 0.003);
  for (ms::Index source = 0; source < values.cols(); ++source) {
    for (ms::Index receiver = 0; receiver < values.rows(); ++receiver) {
      const double along = receivers.row(receiver).dot(waves.vectors().row(source));
      values(receiver, source) +=
          ms::Complex{noise(engine), noise(engine)} - std::polar(1.0, k * along);
      if (along < -4.5) values(receiver, source) = std::numeric_limits<double>::quiet_NaN();
    }
  }
  ms::Measurement data;
  data.k = k;
  data.sources.coordinates = waves.vectors();
  data.receivers.far = false;
  data.receivers.coordinates = receivers;
  data.values = values;
  return data;
}

void record(const char* path, const std::vector<ms::Measurement>& series,
            const ms::Result& result) {
  std::ofstream file(path);
  file.exceptions(std::ios::failbit | std::ios::badbit);
  file.precision(17);
  for (const ms::Measurement& data : series) {
    for (ms::Index i = 0; i < data.values.size(); ++i)
      file << data.values(i).real() << ' ' << data.values(i).imag() << ' ';
    file << '\n';
  }
  for (const double value : result.image) file << value << ' ';
}

} // namespace

int main(int count, char** arguments) try {
  std::mt19937 engine; // NOLINT(bugprone-random-generator-seed): the same noise on every run.
  const std::vector<ms::Measurement> series{measure(1, engine), measure(2, engine)};

  const ms::Grid grid({-2, 2, -2, 2}, 24);
  ms::Settings settings;
  settings.method = ms::Method::refined;
  settings.q_min = count > 1 ? std::stod(arguments[1]) : 1;
  const ms::Result result = ms::reconstruct(series, grid, settings);

  draw(grid, result.support);
  std::cout << "estimated noise level " << result.noise_level << '\n';
  for (const ms::Doubt& doubt : result.doubts)
    std::cerr << doubt.code << ": " << doubt.text << '\n';
  if (count > 2) record(arguments[2], series, result);
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
