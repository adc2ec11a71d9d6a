// The matrix-free Hessian and its preconditioner, against the Jacobian written out.
#include "fit/optimiser/leading_modes.hpp"
#include "runtime/numbers.hpp"

#include <doctest/doctest.h>
#include <random>

using namespace monoscat;

namespace {

constexpr Index cells = 70, sites = 4, channels = 3, entries = cells * channels, waves = 5;

ComplexMatrix random_matrix(Index rows, Index cols) {
  std::mt19937 engine(rows * cols);
  std::normal_distribution<double> normal;
  ComplexMatrix values(rows, cols);
  for (Index i = 0; i < values.size(); ++i) values(i) = Complex{normal(engine), normal(engine)};
  return values;
}

Sensitivity random_sensitivity(Index sources, Index receivers) {
  return {random_matrix(cells * sites, waves), random_matrix(waves, sources),
          random_matrix(waves, receivers), random_matrix(cells * sites, channels), sites};
}

Matrix written_out(const Sensitivity& sensitivity, const Matrix& mask, const ComplexMatrix& slack) {
  const ComplexMatrix sources = sensitivity.source_fields(),
                      receivers = sensitivity.receiver_fields();
  ComplexMatrix jacobian = ComplexMatrix::Zero(mask.size(), entries);
  for (Index i = 0; i < mask.size(); ++i)
    for (Index site = 0; site < cells * sites; ++site)
      for (Index channel = 0; channel < channels; ++channel)
        jacobian(i, channel * cells + site / sites) += mask(i) * receivers(site, i % mask.rows()) *
                                                       sources(site, i / mask.rows()) *
                                                       sensitivity.rates(site, channel);
  ComplexMatrix normal = complex_gram(jacobian);
  if (slack.size() > 0)
    normal -= complex_gram(complex_product(slack.reshaped(), jacobian, Form::adjoint_left));
  return normal.real();
}

} // namespace

TEST_CASE("the Hessian of two measurements, with missing samples and a free gain") {
  // Either side has more antennas than waves once, and fewer once.
  const Sensitivity first = random_sensitivity(3, 11), second = random_sensitivity(9, 4);
  const Matrix mask = (random_matrix(11, 3).real().array() > -0.5).cast<double>(),
               whole = Matrix::Ones(4, 9);
  const ComplexMatrix slack = 0.9 * random_matrix(11, 3).cwiseProduct(mask).normalized();
  const Curvature with_gain = [&](const SingleMatrix& change) -> SingleMatrix {
    const ComplexMatrix kept = change.cast<Complex>().cwiseProduct(mask);
    return (kept - slack.conjugate().cwiseProduct(kept).sum() * slack).cast<Single>();
  };
  const Hessian hessian({{first, mask, with_gain}, {second, whole, {}}});
  const Matrix expected = written_out(first, mask, slack) + written_out(second, whole, {});
  const Matrix directions = 1e-50 * random_matrix(entries, 3).real().cwiseMax(0),
               responses = product(expected, directions);
  CHECK((hessian * directions.col(0)).isApprox(responses.col(0), 1e-5));
  CHECK(hessian.congruence(directions)
            .isApprox(product(directions, responses, Form::adjoint_left), 1e-5));
}

TEST_CASE("with all samples the rough Hessian is the true one, and its leading modes invert it") {
  const Sensitivity sensitivity = random_sensitivity(3, 11);
  const Hessian hessian({{sensitivity, Matrix::Ones(11, 3), {}}});
  const Matrix expected = written_out(sensitivity, Matrix::Ones(11, 3), {});
  const Cells some{0, 7, 200};
  CHECK(hessian.rough_diagonal().isApprox(expected.diagonal(), 1e-5));
  CHECK(hessian.rough_rows(some).isApprox(expected(some, all), 1e-5));

  const Vector ridge = 1e-2 * expected.diagonal(), wanted = random_matrix(entries, 1).real();
  const Prior unrestricted(LinearLaw(1, {Ingredient::dielectric}), {1, std::nullopt}, false);
  const Movable every_entry(unrestricted, ridge, ridge, nonzero_cells(ridge), true);
  const LeadingModes::Inverse inverse({hessian, ridge}, ridge, every_entry);
  CHECK(
      (inverse * (product(expected, wanted) + ridge.cwiseProduct(wanted))).isApprox(wanted, 0.05));
}
