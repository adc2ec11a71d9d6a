// From a scene to its support, without Python.
#include <chrono>
#include <iostream>
#include <monoscat/monoscat.hpp>

namespace ms = monoscat;

namespace {

void draw(const ms::Grid& grid, const ms::Mask& support) {
  for (ms::Index y = grid.pixels(1) - 1; y >= 0; --y) {
    for (ms::Index x = 0; x < grid.pixels(0); ++x)
      std::cout << (support(grid.index({x, y, 0})) ? "##" : " .");
    std::cout << '\n';
  }
}

} // namespace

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
