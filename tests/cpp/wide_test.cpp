// The parts of the fit of wide objects, against dense sums and the other solver.
#include "fit/wide/secant_hessian.hpp"
#include "fit/wide/wide_samples.hpp"
#include "forward/model.hpp"
#include "forward/volume/batch_solver.hpp"
#include "samples/samples.hpp"

#include <doctest/doctest.h>
#include <monoscat/monoscat.hpp>

using namespace monoscat;

namespace {

Vector scrambled(Index size, double seed) {
  return Vector::NullaryExpr(size,
                             [&](Index i) { return std::sin(seed * square(as_real(i + 1))); });
}

Vector bump(const Grid& grid, double shift) {
  const Vector x = grid.centers(0), y = grid.centers(1);
  return Vector::NullaryExpr(grid.size(), [&](Index cell) {
    const auto at = grid.position(cell);
    return std::exp(-square(x(at[0]) - shift) - 2 * square(y(at[1])));
  });
}

Experiment ring_and_plane_waves() {
  return {4,
          {true, Directions::circle(11).vectors(), {}},
          {false, 5 * Directions::circle(14).vectors(), {}}};
}

} // namespace

TEST_CASE("the modes of an image keep inner products, and turn differences into factors") {
  const PlaneTransform transform(40, 20);
  const Index width = transform.period(0), height = transform.period(1);
  const Planes image = scrambled(width * height, 0.7).cast<float>();
  Planes modes = transform.forward(image), bent = image;
  CHECK(modes.norm() == doctest::Approx(image.norm()));
  for (Index i = 0; i < image.size(); ++i)
    bent(i) =
        image(i / width * width + (i + 1) % width) +
        image(i / width * width + (i + width - 1) % width) +
        3 * (image((i + width) % image.size()) + image((i + image.size() - width) % image.size()));
  for (Index mode = 0; mode < modes.size(); ++mode) {
    const auto [x, y] = transform.frequency(mode);
    modes(mode) *= static_cast<float>(2 * std::cos(2 * pi * x / as_real(width)) +
                                      6 * std::cos(2 * pi * y / as_real(height)));
  }
  CHECK((transform.backward(modes) - bent).norm() < 1e-5 * bent.norm());
}

TEST_CASE("the secant Hessian takes the last step to its change of the gradient") {
  constexpr Index size = 50;
  Symbol symbol(size, 2);
  symbol.entry(0, 0) = symbol.entry(1, 1) = 2 + scrambled(size, 0.3).cast<float>().array();
  symbol.entry(0, 1) = symbol.entry(1, 0) = Eigen::ArrayXf::Constant(size, 0.4F);
  SecantHessian hessian(symbol);
  Planes step, change;
  for (const double seed : {0.5, 0.9, 1.3}) {
    step = scrambled(2 * size, seed).cast<float>().reshaped(size, 2);
    change = step.cwiseProduct(
        (3 + scrambled(2 * size, 0.1).array()).matrix().cast<float>().reshaped(size, 2));
    hessian.learn(step, change);
  }
  CHECK(hessian.curvature(step) == doctest::Approx(inner(step, change)).epsilon(1e-4));
  CHECK((hessian.inverse_with(Planes::Ones(size, 2))(change + step) - step).norm() <
        1e-4 * step.norm());
}

TEST_CASE(
    "each model streams the samples of some sources and their derivative, in batches of any size") {
  const Grid grid({-3, 3, -2, 2}, {24, 16});
  const Experiment experiment = ring_and_plane_waves();
  const ComplexVector contrast = Complex(0.2, 0.03) * bump(grid, 0.4);
  const auto model = volume_model(1e-6)(grid, experiment);
  const auto exact = model->solve({contrast});
  const std::vector<Index> sources{1, 4, 5, 9};
  const ComplexMatrix factors = Complex(1, 2) * scrambled(56, 0.2).reshaped(14, 4),
                      samples = exact->samples()(all, sources);
  const Sensitivity fields = exact->sensitivity(all_cells(grid));
  const ComplexVector slopes = (fields.receiver_fields() * factors)
                                   .cwiseProduct(fields.source_fields()(all, sources))
                                   .rowwise()
                                   .sum();
  const Mask cells = Mask::Constant(grid.size(), true);
  const BatchSolver whole(grid, cells, experiment, 1e9), in_batches(grid, cells, experiment, 1);
  for (const ForwardModel* each :
       std::vector<const ForwardModel*>{model.get(), &whole, &in_batches}) {
    const auto found = each->stream(contrast, sources,
                                    [&](const ComplexMatrix&) { return ComplexMatrix(factors); });
    CHECK((found.samples - samples).norm() < 0.005 * samples.norm());
    CHECK((found.slopes - slopes).norm() < 0.01 * slopes.norm());
  }
  CHECK_THROWS_AS(whole.solve({contrast}), InputError);
}

TEST_CASE("the gradient of a wide cost is its derivative in every channel") {
  const Grid grid({-3, 3, -3, 3}, 40);
  const Measurement data =
      simulated_measurement(ring_and_plane_waves(), 0.05 * scrambled(154, 0.2).reshaped(14, 11));
  WideSamples samples(data, grid, wide_model({data}, grid));
  const LinearLaw law(0.1, {Ingredient::dielectric, Ingredient::absorption, Ingredient::density});
  const Vector x = bump(grid, 0.4).replicate(3, 1),
               gradient = samples.evaluate(grid, x, law, true).gradient;
  for (Index channel = 0; channel < 3; ++channel) {
    Vector step = Vector::Zero(x.size());
    step.segment(channel * grid.size(), grid.size()) = 0.05 * bump(grid, 0.1);
    const double change = samples.evaluate(grid, x + step, law, false).cost -
                          samples.evaluate(grid, x - step, law, false).cost;
    CHECK(change / (2 * gradient.dot(step)) == doctest::Approx(1).epsilon(0.02));
  }
}

TEST_CASE("a smooth image is sampled exactly, also from more cells than a grid could oversample") {
  const Grid grid({-6, 6, -4, 4}, {1000, 480}), pixels(grid.region(), {31, 17});
  CHECK((sample_wide_image(grid, bump(grid, 0.4), false, pixels) - bump(pixels, 0.4)).norm() <
        1e-6);
}
