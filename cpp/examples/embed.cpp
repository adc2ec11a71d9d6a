// From a scene to its support, without Python.
#include "draw.hpp"

#include <chrono>

namespace ms = monoscat;

int main() try {
  const std::vector<ms::Scatterer> scene{{ms::Curve::kite({-2, 2}), 1},
                                         {ms::Curve::ellipse({2.5, -2}, 1.5, 0.8, 0.52), 2}};
  const ms::FarField data = ms::simulate(scene, 0.5, ms::Directions::circle(32)).with_noise(0.01);
  const ms::Plan plan(data.k(), data.directions(), ms::Grid({-5, 5, -5, 5}, 32));

  const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(10);
  const ms::Progress in_time = [&](std::string_view, double) {
    return std::chrono::steady_clock::now() < deadline;
  };

  ms::Settings settings;
  settings.q_min = 1;
  for (const ms::Method method : {ms::Method::monotonicity, ms::Method::refined}) {
    settings.method = method;
    const ms::Result result = ms::reconstruct(data, plan, settings, in_time);
    for (const std::string& warning : result.warnings) std::cerr << "warning: " << warning << '\n';
    draw(plan.grid(), result.support);
    const Eigen::VectorXd image = result.image;
    std::cout << "largest contrast " << image.maxCoeff() << "\n\n";
    if (!result.warnings.empty()) return 1;
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
