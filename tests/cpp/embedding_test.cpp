// A pixel map and a forward model of the caller's own, through the public interface alone.
#include <atomic>
#include <doctest/doctest.h>
#include <monoscat/monoscat.hpp>
#include <random>

using namespace monoscat;

namespace {

class StoredMap final : public PixelMap {
public:
  explicit StoredMap(std::vector<ComplexMatrix> matrices) : matrices_(std::move(matrices)) {}

  Index pixels() const override { return static_cast<Index>(matrices_.size()); }
  Index order() const override { return matrices_[0].rows(); }
  ComplexMatrix pixel_matrix(Index pixel) const override { return matrices_[pixel]; }
  ComplexMatrix apply(const Vector& image) const override {
    ComplexMatrix sum = ComplexMatrix::Zero(order(), order());
    for (Index m = 0; m < pixels(); ++m) sum += image(m) * matrices_[m];
    return sum;
  }
  Vector adjoint(const ComplexMatrix& matrix) const override {
    Vector image(pixels());
    for (Index m = 0; m < pixels(); ++m)
      image(m) = matrices_[m].conjugate().cwiseProduct(matrix).sum().real();
    return image;
  }

private:
  std::vector<ComplexMatrix> matrices_;
};

/// The library's model of another experiment. It counts its solves.
class BorrowedModel final : public ForwardModel {
public:
  BorrowedModel(const Grid& grid, const ModelledExperiment& experiment, std::atomic<int>& solves)
      : inner_(volume_model()(grid, experiment)), solves_(solves) {}

  std::unique_ptr<const Solution> solve(const Filling& filling) const override {
    ++solves_;
    return inner_->solve(filling);
  }

private:
  std::unique_ptr<const ForwardModel> inner_;
  std::atomic<int>& solves_;
};

} // namespace

TEST_CASE("the convex solver finds the image behind unrelated matrices of unequal size") {
  std::mt19937 engine(1); // NOLINT(bugprone-random-generator-seed)
  std::normal_distribution<double> normal;
  std::vector<ComplexMatrix> matrices;
  Vector truth(30);
  for (Index m = 0; m < truth.size(); ++m) {
    ComplexMatrix fields(2, 8);
    for (Index i = 0; i < fields.size(); ++i) fields(i) = Complex{normal(engine), normal(engine)};
    matrices.emplace_back(static_cast<double>(1 + m) * fields.adjoint().lazyProduct(fields));
    truth(m) = static_cast<double>(m % 3) / 2;
  }
  // The objective is zero at the truth alone, since 30 such matrices are independent.
  const StoredMap map(matrices);
  CHECK((solve(map, map.apply(truth), Vector::Ones(30), 0.5, {1e-2}).image - truth).norm() < 1e-5);
  CHECK_THROWS_AS(solve(map, map.apply(truth), Vector::Ones(29), 0.5), InputError);
}

TEST_CASE("a stored copy of a plan's map has the plan's optimum") {
  const FarField data =
      simulate({{Curve::disk({0.3, -0.2}, 0.8), 1}}, 1, Directions::circle(24)).with_noise(0.01);
  const Plan plan(1, data.directions(), Grid({-1.5, 1.5, -1.5, 1}, {8, 7}));
  const ConvexProgram program{plan, linearize(data), Vector::Ones(56), 0.3};
  std::vector<ComplexMatrix> matrices(56);
  for (Index m = 0; m < 56; ++m) matrices[m] = plan.pixel_matrix(m);
  CHECK(solve(StoredMap(matrices), program.linearized, program.upper, program.alpha).objective ==
        doctest::Approx(solve(program).objective).epsilon(2e-6));
}

TEST_CASE("refined runs on the caller's forward model, and refuses one of the wrong shape") {
  // The samples state their whole rig a quarter turn off. Only the caller's model knows that.
  const Ports waves{true, Directions::circle(12).vectors()}, ring{false, 3 * waves.coordinates};
  Measurement data = simulate({{Curve::disk({0.5, 0}, 0.5), 0.5}}, 2, waves, ring);
  const auto turned = [](Ports ports) {
    ports.coordinates = ports.coordinates.lazyProduct(Eigen::Matrix2d{{0, 1}, {-1, 0}}).eval();
    return ports;
  };
  data.sources = turned(waves);
  data.receivers = turned(ring);
  std::atomic<int> solves = 0;
  Settings settings;
  settings.q_min = 0.5;
  settings.fit.model = [&](const Grid& grid, ModelledExperiment experiment) {
    experiment.sources = waves;
    experiment.receivers = ring;
    return std::make_unique<BorrowedModel>(grid, experiment, solves);
  };
  settings.fit.start = StartImage{ComplexVector::Zero(9)};
  const Grid grid({-1.2, 1.2, -1.2, 1.2}, 3);
  const Result result = reconstruct({data}, grid, settings);
  CHECK(solves > 0);
  CHECK(result.misfit < 0.02);
  CHECK(result.support(5));
  CHECK_FALSE(result.support(7));

  data.receivers.coordinates.conservativeResize(11, 2);
  data.values.conservativeResize(11, 12);
  CHECK_THROWS_WITH_AS(reconstruct({data}, grid, settings),
                       doctest::Contains("12 x 12 samples for 11"), InputError);
}
