// The parts of a posterior, against what theory says of them.
#include "fit/tables/hypotheses.hpp"
#include "fit/uncertainty/deformations.hpp"
#include "fit/uncertainty/posterior.hpp"

#include <doctest/doctest.h>

using namespace monoscat;

TEST_CASE("a random field has its deviation, and the correlation of Matern's law") {
  for (const int dimension : {2, 3}) {
    std::vector<double> region{0, 12, 0, 11, 0, 13};
    region.resize(2 * static_cast<std::size_t>(dimension));
    const FieldModes modes({region, 25});
    const Vector deviations = modes.deviations({0.7, 1, 2.5});
    // The first two centres are one reach apart.
    std::vector<double> corner(region.size());
    for (std::size_t side = 1; side < corner.size(); side += 2) corner[side] = 2;
    const Grid points(corner, 2);
    const FieldModes::Table table(modes, points);
    const Vector covariances = table.field(
        deviations.cwiseAbs2().cwiseProduct(table.adjoint(Vector::Unit(points.size(), 0))));
    CHECK(covariances(0) == doctest::Approx(0.49).epsilon(0.01));
    CHECK(covariances(1) == doctest::Approx(0.49 * (1 + 1 + 1.0 / 3) * std::exp(-1)).epsilon(0.01));
  }
}

TEST_CASE("a small deformation changes an image as its derivative says") {
  const Grid grid({-1, 1, -2, 1}, {60, 90});
  const Ports antenna{true, Matrix::Identity(1, 2), {}};
  const Survey survey{datasets_of({{{1, antenna, antenna}, ComplexMatrix::Ones(1, 1)}}),
                      nullptr,
                      grid,
                      {1, std::nullopt},
                      false};
  const Problem problem = survey.absorbing().problem;
  const Eigen::ArrayXd x = grid.centers(0).replicate(90, 1),
                       y = grid.centers(1).transpose().replicate(60, 1).reshaped(),
                       bump = (-8 * x.square() - 6 * (y + 0.3).square()).exp();
  Fit fit{grid, Vector(2 * grid.size())};
  fit.x << bump, 0.5 * bump;
  fit.filling = problem.filling(fit.x);
  const Deformations prior(problem, fit, true);

  const Vector parameters = 1e-3 * DrawSettings{1}.normal(prior.size(), 0),
               change = prior.change(parameters), values = DrawSettings{1}.normal(change.size(), 1);
  CHECK(change.dot(values) == doctest::Approx(parameters.dot(prior.adjoint(values))).scale(0));
  const auto image = prior.images_on(grid);
  const ComplexVector difference = contrast_of(image(parameters)) - contrast_of(image(-parameters));
  Vector found(change.size());
  found << difference(prior.window()).real() / 2, difference(prior.window()).imag() / 2;
  CHECK((found - change).norm() < 0.01 * change.norm());
}
