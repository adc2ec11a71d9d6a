// Each kernel on the standard example at k = 1. The counter beside each time is its error.
#include <benchmark/benchmark.h>
#include <monoscat/monoscat.hpp>

using namespace monoscat;

namespace {

std::vector<Scatterer> scene() {
  return {{Curve::kite({-2, 2}), 1}, {Curve::ellipse({2.5, -2}, 1.5, 0.8, 0.5235987755982988), 2}};
}

/// The arguments are pixels an axis, and directions.
struct Example {
  explicit Example(const benchmark::State& state)
      : data(simulate(scene(), 1, Directions::circle(state.range(1))).with_noise(0.05)),
        plan(1, data.directions(), Grid({-5, 5, -5, 5}, state.range(0))),
        linearized(linearize(data)) {
    settings.q_min = 1;
  }

  FarField data;
  Plan plan;
  ComplexMatrix linearized;
  Settings settings;
};

/// Times work(), and returns its last result.
template <class Work> auto timed(benchmark::State& state, const Work& work) {
  auto result = work();
  while (state.KeepRunning()) benchmark::DoNotOptimize(result = work());
  return result;
}

void nystrom(benchmark::State& state) {
  const auto bodies = scene();
  const Directions directions = Directions::circle(32);
  const auto k = static_cast<double>(state.range(0)) / 2;
  const FarField data = timed(state, [&] { return simulate(bodies, k, directions); });
  const ComplexMatrix finer = simulate(bodies, k, directions, {1e-13}).u_inf();
  state.counters["error"] = (data.u_inf() - finer).norm() / finer.norm();
}

void volume(benchmark::State& state) {
  const Grid grid({-1, 1, -1, 1}, state.range(0));
  const Medium medium{grid, Vector::LinSpaced(grid.size(), 0.5, 1)};
  const FarField data = timed(state, [&] { return simulate(medium, 3, Directions::circle(2)); });
  state.counters["reciprocity"] = std::abs(data.u_inf()(0, 0) / data.u_inf()(1, 1) - 1.0);
  state.SetComplexityN(grid.size());
}

void pixel_map(benchmark::State& state) {
  const Example example(state);
  const Vector ones = Vector::Ones(example.plan.grid().size());
  const Vector back = timed(state, [&] { return example.plan.adjoint(example.plan.apply(ones)); });
  state.counters["adjointness"] = std::abs(back.sum() / example.plan.apply(ones).squaredNorm() - 1);
}

void compression(benchmark::State& state) {
  const Example example(state);
  const CompressedMap map = timed(state, [&] {
    return Plan(1, example.data.directions(), example.plan.grid()).compressed_map();
  });
  ComplexMatrix rest = example.plan.pixel_matrix(5);
  for (Index j = 0; j < map.coordinates.cols(); ++j) rest -= map.coordinates(5, j) * map.basis[j];
  state.counters["error"] = rest.norm() / example.plan.pixel_matrix(5).norm();
}

void beta(benchmark::State& state) {
  const Example example(state);
  const Vector found = timed(state, [&] { return bounds(example.plan, example.linearized, 0.05); });
  const Vector full = bound_diagnostics(example.plan, example.linearized, 0.05, 1).beta;
  state.counters["error"] = (found.array() / full.array() - 1).abs().maxCoeff();
}

void convex(benchmark::State& state) {
  const Example example(state);
  const ConvexProgram program = convex_program(example.data, example.plan, example.settings);
  const ConvexSolution solution = timed(state, [&] { return solve(program); });
  state.counters["gap"] = solution.gap;
  state.counters["flops"] = {solution.operations, benchmark::Counter::kIsIterationInvariantRate};
}

void linear_baseline(benchmark::State& state) {
  const Example example(state);
  const Plan& plan = example.plan;
  const Vector image = timed(state, [&] { return tikhonov(plan, example.linearized, 0.05); });
  const Vector penalty = 0.05 * plan.grid().pixel_volume() * image;
  state.counters["residual"] =
      (plan.adjoint(example.linearized - plan.apply(image)) - penalty).norm() / penalty.norm();
}

void picard_sum(benchmark::State& state) {
  const Example example(state);
  timed(state, [&] { return factorization(example.plan, example.data); });
}

void refinement(benchmark::State& state) {
  const Example example(state);
  const Result fit =
      timed(state, [&] { return reconstruct(example.data, example.plan.grid(), {1}); });
  state.counters["misfit"] = fit.misfit.value_or(1);
}

void sizes(benchmark::internal::Benchmark* kernel) {
  kernel->ArgNames({"pixels", "directions"})->Args({32, 32})->Args({128, 64})->UseRealTime();
}

} // namespace

BENCHMARK(nystrom)->ArgName("2k")->Arg(1)->Arg(8)->UseRealTime();
BENCHMARK(volume)
    ->ArgName("pixels")
    ->RangeMultiplier(2)
    ->Range(64, 512)
    ->UseRealTime()
    ->Complexity();
BENCHMARK(pixel_map)->Apply(sizes);
BENCHMARK(compression)->Apply(sizes);
BENCHMARK(beta)->Apply(sizes);
BENCHMARK(convex)->Apply(sizes);
BENCHMARK(linear_baseline)->Apply(sizes);
BENCHMARK(picard_sum)->Apply(sizes);
BENCHMARK(refinement)->Apply(sizes);

int main(int argc, char** argv) {
  benchmark::SetDefaultTimeUnit(benchmark::kMillisecond);
  benchmark::Initialize(&argc, argv);
  benchmark::AddCustomContext("instruction_set", instruction_set());
  benchmark::RunSpecifiedBenchmarks();
}
