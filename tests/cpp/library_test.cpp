// The public C++ interface, on problems small enough to run under the sanitizers.
#include <cmath>
#include <doctest/doctest.h>
#include <future>
#include <monoscat/monoscat.hpp>

using namespace monoscat;

namespace {

const double pi = std::acos(-1.0);

std::vector<Scatterer> disk() { return {{Curve::disk({0.3, -0.2}, 0.8), 1}}; }
FarField noisy_disk() { return simulate(disk(), 1, Directions::circle(12)).with_noise(0.01, 1); }
Grid small_grid() { return {{-2, 2, -1.5, 1.5}, {12, 9}}; }

Settings settings_for(Method method, double q_min = 1) {
  Settings settings;
  settings.method = method;
  settings.q_min = q_min;
  return settings;
}

Mask inside_disk(const Grid& grid) {
  Mask inside(grid.size());
  for (Index m = 0; m < grid.size(); ++m)
    inside(m) = std::hypot(grid.centers(0)(grid.position(m)[0]) - 0.3,
                           grid.centers(1)(grid.position(m)[1]) + 0.2) < 0.8;
  return inside;
}

Complex mie_forward_amplitude(double size, double index) {
  Complex sum = 0;
  const auto hankel = [&](int n) { return Complex(jn(n, size), yn(n, size)); };
  for (int n = -25; n <= 25; ++n) {
    const double slope =
        index * (jn(n - 1, index * size) - jn(n + 1, index * size)) / jn(n, index * size);
    sum += (slope * jn(n, size) - jn(n - 1, size) + jn(n + 1, size)) /
           (hankel(n - 1) - hankel(n + 1) - slope * hankel(n));
  }
  return Complex(0, -4) * sum;
}

} // namespace

TEST_CASE("every instruction set matches the Mie series and closes the gap") {
  for (const std::string& name : available_instruction_sets()) {
    set_instruction_set(name);
    const FarField data = simulate(disk(), 5, Directions::circle(7));
    CHECK(std::abs(data.u_inf()(2, 2) - mie_forward_amplitude(4, std::sqrt(2.0))) < 1e-9);
    const ConvexProgram program =
        convex_program(noisy_disk(), Plan(1, Directions::circle(12), small_grid()),
                       settings_for(Method::monotonicity));
    const ConvexSolution solution = solve(program);
    CHECK(solution.gap <= 1e-6);
    CHECK(solution.lower_bound < objective(program, 0.999 * solution.image));
  }
}

TEST_CASE("a curve from points, and the field across it") {
  const ComplexVector outline = Curve::star({0, 0}, 1, 3).sample(24);
  Matrix points(24, 2), across(2, 2);
  points << outline.real(), outline.imag();
  across << 1.2 - 1e-9, 0, 1.2 + 1e-9, 0;
  const ComplexMatrix field =
      total_field({{Curve::from_points(points), 2}}, 1, Directions::circle(2), across);
  CHECK((field.row(0) - field.row(1)).norm() < 1e-7);
}

TEST_CASE("the volume solver conserves energy, by LU and by FFT") {
  for (const Index side : {5, 40}) {
    const Grid grid({0, 0.2, 0, 0.2}, side);
    const VolumeSolution solution({grid, Vector::LinSpaced(grid.size(), -0.5, 3)}, 1,
                                  Directions::circle(6));
    CHECK(energy_excess(solution.far_field()).cwiseAbs().maxCoeff() < 1e-9);
    const ComplexMatrix change = solution.derivative(Vector::Ones(grid.size()));
    CHECK(solution.adjoint(change).sum() == doctest::Approx(change.squaredNorm()));
  }
}

TEST_CASE("every method finds a disk") {
  for (const Method method : {Method::monotonicity, Method::bounds, Method::tikhonov,
                              Method::factorization, Method::refined}) {
    const Result result = reconstruct(noisy_disk(), small_grid(), settings_for(method));
    CHECK(iou(result.support, inside_disk(small_grid())) > (method == Method::refined ? 0.9 : 0.3));
    CHECK(result.warnings.empty());
  }
}

TEST_CASE("error bars cover a disk, and are only for the refinement") {
  Settings settings = settings_for(Method::refined);
  settings.fit.uncertainty = true;
  const Result result = reconstruct(noisy_disk(), small_grid(), settings);
  const Uncertainty bars =
      result.refinement.value_or(Refinement()).uncertainty.value_or(Uncertainty());
  const Mask inside = inside_disk(small_grid());
  CHECK(relative_error(result.image, settings.q_min * inside.cast<double>()) < bars.error_bound);
  CHECK(bars.error_bound < 0.7);
  CHECK(iou(bars.support_probability.array() > 0.5, inside) > 0.8);
  settings.method = Method::tikhonov;
  CHECK_THROWS_AS(reconstruct(noisy_disk(), small_grid(), settings), InputError);
}

TEST_CASE("the refinement takes missing and uncalibrated samples") {
  Settings settings = settings_for(Method::refined);
  Measurement samples = to_measurement(noisy_disk());
  samples.values.diagonal().setConstant(std::nan(""));
  samples.noise.inexact_gain = true;
  CHECK(iou(reconstruct({samples}, small_grid(), settings).support, inside_disk(small_grid())) >
        0.8);
}

TEST_CASE("unknown noise is estimated, and noise passed off as none is doubted") {
  const FarField given = noisy_disk();
  const FarField unknown(1, given.directions(), given.u_inf());
  CHECK(std::abs(unknown.noise_level() / 0.01 - 1) < 0.2);
  CHECK_FALSE(unknown.with_noise(0.01).given_noise_level().has_value());
  const Settings settings = settings_for(Method::monotonicity);
  const Result result = reconstruct(unknown, small_grid(), settings);
  CHECK(result.noise_level == unknown.noise_level());
  CHECK(result.doubts.empty());
  CHECK(iou(result.support, reconstruct(given, small_grid(), settings).support) > 0.9);
  const Result careless =
      reconstruct(FarField(1, given.directions(), given.u_inf(), 0), small_grid(), settings);
  CHECK(careless.doubts.at(0).code == doubt_codes::noise_level_contradicted);
  CHECK(careless.warnings.at(0) == careless.doubts.at(0).text);
}

TEST_CASE("even angles need neither weights nor one order") {
  const FarField given = noisy_disk();
  Measurement bare{{1,
                    {true, given.directions().vectors(), {}},
                    {true, given.directions().vectors().colwise().reverse(), {}}},
                   given.u_inf().colwise().reverse()};
  bare.noise.level = 0.01;
  Settings settings = settings_for(Method::refined);
  const Result result = reconstruct({bare}, small_grid(), settings),
               expected = reconstruct(given, small_grid(), settings);
  CHECK_FALSE(result.completion_misfit.has_value());
  CHECK(result.image.isApprox(expected.image, 1e-6));
}

TEST_CASE("samples with gaps are checked, converted, completed and imaged without a region") {
  Measurement data = to_measurement(noisy_disk());
  data.values.diagonal().setConstant(std::nan(""));
  data.values = data.values.conjugate();
  const CheckReport report = check(data, {small_grid()});
  CHECK(report.missing == 12);
  CHECK(report.doubts.at(0).code == doubt_codes::wrong_convention);
  data = convert(data, {true});
  const Completion completion = complete(data, {small_grid(), Directions::circle(12)});
  CHECK(completion.far_field.u_inf().isApprox(noisy_disk().u_inf(), 0.02));
  Settings settings = settings_for(Method::factorization);
  settings.pixels = {5};
  const Result result = reconstruct({data}, settings);
  CHECK(result.doubts.empty());
  CHECK(result.support.size() == 25);
  CHECK(result.support(12));
}

TEST_CASE("a doubt is told even if the solver then fails") {
  Settings settings = settings_for(Method::monotonicity, -0.5);
  settings.linear.convex.max_iterations = 1;
  std::vector<std::string> told;
  settings.on_doubt = [&](const Doubt& doubt) { told.push_back(doubt.code); };
  CHECK_THROWS_AS(reconstruct(noisy_disk(), small_grid(), settings), SolverError);
  CHECK(told.at(0) == doubt_codes::sign_contradicted);
}

TEST_CASE("voxels and negative contrast") {
  Matrix vectors(6, 3);
  vectors << Matrix::Identity(3, 3), -Matrix::Identity(3, 3);
  const Directions directions(vectors, Vector::Constant(6, 4 * pi / 6));
  const Medium cube{Grid({0, 1, 0, 1, 0, 1}, 3), Vector::Constant(27, -0.3)};
  const Grid grid({-1, 1, -1, 1, -1, 1}, 2);
  Settings settings = settings_for(Method::monotonicity, -0.3);
  settings.linear.linearization = Linearization::phase;
  const Result result = reconstruct(simulate(cube, 1, directions).with_noise(1e-3), grid, settings);
  CHECK(result.support.count() == 1);
  CHECK(result.support(7));
}

TEST_CASE("bounds with indefinite data agree with their diagnostics") {
  const Plan plan(1, Directions::circle(12), small_grid());
  const ComplexMatrix linearized = linearize(noisy_disk());
  const BoundDiagnostics diagnostics = bound_diagnostics(plan, linearized, 0, 1);
  CHECK(diagnostics.counts.minCoeff() > 0);
  CHECK(bounds(plan, linearized, 0).isApprox(diagnostics.beta, 1e-9));
}

TEST_CASE("a reference removes the incident field and the gains") {
  Measurement total;
  total.k = 2;
  total.sources = {true, Directions::circle(3).vectors(), {}};
  total.receivers = {false, 4 * Directions::circle(5).vectors(), {}};
  const ComplexMatrix scattered = ComplexMatrix::Constant(5, 3, {0.2, -0.1});
  ComplexMatrix empty(5, 3);
  total.values.resize(5, 3);
  for (Index i = 0; i < 5; ++i) {
    for (Index j = 0; j < 3; ++j) {
      const double path = total.receivers.coordinates.row(i).dot(total.sources.coordinates.row(j));
      const Complex incident = std::polar(1.0, 2 * path),
                    gain(static_cast<double>(i + 1), static_cast<double>(j));
      empty(i, j) = gain * incident;
      total.values(i, j) = gain * (incident + scattered(i, j));
    }
  }
  CHECK(calibrate_by_reference(total, empty).values.isApprox(scattered, 1e-12));
  CHECK(std::abs(subtract_reference(total, empty).values(4, 0) - 5.0 * scattered(4, 0)) < 1e-12);
  CHECK_THROWS_AS(subtract_reference(total, empty.topRows(4)), InputError);
}

TEST_CASE("misuse throws") {
  CHECK_THROWS_AS(simulate(disk(), -1, Directions::circle(4)), InputError);
  CHECK_THROWS_AS(simulate({disk()[0], disk()[0]}, 1, Directions::circle(4)), InputError);
  CHECK_THROWS_AS(Grid({0, 1, 0, 1}, Index{1} << 40), InputError);
  CHECK_THROWS_AS(FarField(1, Directions::circle(4), ComplexMatrix::Zero(3, 4)), InputError);
  CHECK_THROWS_AS(reconstruct(noisy_disk(), small_grid(), settings_for(Method::monotonicity, 0)),
                  InputError);
  CHECK_THROWS_AS(Plan(1, Directions::circle(4), small_grid()).apply(Vector(3)), InputError);
  CHECK_THROWS_AS(
      reconstruct(std::vector<Measurement>{}, small_grid(), settings_for(Method::refined)),
      InputError);
  CHECK_THROWS_AS(check(Measurement{{1}, ComplexMatrix::Ones(2, 2)}), InputError);
  Settings impatient = settings_for(Method::monotonicity);
  impatient.linear.convex.max_iterations = 1;
  CHECK_THROWS_AS(reconstruct(noisy_disk(), small_grid(), impatient), SolverError);
}

TEST_CASE("the callback cancels") {
  int calls = 0;
  const Progress stop = [&](std::string_view, double) { return ++calls < 5; };
  CHECK_THROWS_AS(reconstruct(noisy_disk(), small_grid(), settings_for(Method::monotonicity), stop),
                  Cancelled);
  CHECK(calls == 5);
}

TEST_CASE("threads share a plan") {
  const Plan plan(1, Directions::circle(12), small_grid());
  const auto image = [&] {
    return reconstruct(noisy_disk(), plan, settings_for(Method::monotonicity)).image;
  };
  auto first = std::async(std::launch::async, image),
       second = std::async(std::launch::async, image);
  CHECK(first.get() == second.get());
}

TEST_CASE("a flaw is found in a known object of either kind, by both kinds of method") {
  const Grid grid({-1, 1, -1, 1}, 8), cells({-0.8, 0.8, -0.8, 0.8}, 16);
  const Directions rule = Directions::circle(16);
  const std::vector<Scatterer> sound{{Curve::disk(0, 0.8), 1}};
  std::vector<Scatterer> flawed = sound;
  flawed.push_back({Curve::disk({0.25, 0.25}, 0.27), 1.5});
  const FarField before = simulate(sound, 3, rule),
                 after = simulate(flawed, 3, rule).with_noise(0.02);
  Medium medium{cells, Vector(cells.size())};
  for (Index m = 0; m < cells.size(); ++m)
    medium.contrast(m) =
        std::hypot(cells.centers(0)(m % 16), cells.centers(1)(m / 16)) < 0.8 ? 1 : 0;
  Mask truth = Mask::Zero(grid.size());
  for (const Index pixel : {36, 37, 44, 45}) truth(pixel) = true;

  Settings settings = settings_for(Method::monotonicity, 0.5);
  const Plan plan(3, rule, grid, {sound, automatic_modes});
  CHECK(reconstruct(after, plan, settings).support == truth);
  const Result flawless = reconstruct(before.with_noise(0.02), plan, settings);
  CHECK(!flawless.support.any());
  CHECK(flawless.doubts.empty());

  settings.known = medium;
  settings.baseline = {to_measurement(before)};
  CHECK_THROWS_AS(reconstruct(after, plan, settings), InputError);
  for (const Method method : {Method::monotonicity, Method::refined}) {
    settings.method = method;
    CHECK(reconstruct(after, grid, settings).support == truth);
  }
}

TEST_CASE("modes keep the image of many directions") {
  const FarField data = simulate(disk(), 1, Directions::circle(48)).with_noise(0.01, 1);
  Settings settings = settings_for(Method::monotonicity);
  settings.linear.modes = automatic_modes;
  const Result result = reconstruct(data, small_grid(), settings);
  CHECK(result.modes < 16);
  CHECK(iou(result.support, inside_disk(small_grid())) > 0.6);
}

TEST_CASE("the operator gives the samples of a disk, with their derivative and its adjoint") {
  const Measurement data = to_measurement(simulate(disk(), 1, Directions::circle(6)));
  const Grid grid({-0.5, 1.1, -1, 0.6}, 16);
  const Operator scatter(grid, {data}, {1, 1e-9});
  const ComplexVector contrast = inside_disk(grid).cast<double>().cast<Complex>(),
                      change = Complex(1, 2) * Vector::LinSpaced(grid.size(), 0, 1);
  const LinearizedOperator at = scatter.linearize(contrast);
  CHECK(at.samples()[0].isApprox(data.values, 0.05));
  const ComplexMatrix slope = at.apply(change)[0];
  CHECK(slope.isApprox(
      (scatter(contrast + 1e-4 * change)[0] - scatter(contrast - 1e-4 * change)[0]) / 2e-4, 1e-5));
  const Complex forward = data.values.conjugate().cwiseProduct(slope).sum();
  CHECK(std::abs(at.adjoint({data.values}).dot(change) / forward - 1.0) < 1e-8);
}

TEST_CASE("advice to a C++ caller names settings, and no flags") {
  const FarField data = noisy_disk(),
                 conjugated(data.k(), data.directions(), data.u_inf().conjugate());
  const Result result = reconstruct(conjugated, small_grid(), settings_for(Method::bounds));
  REQUIRE_FALSE(result.warnings.empty());
  CHECK(result.warnings[0].find("Conventions::conjugate = true") != std::string::npos);
  for (const std::string& warning : result.warnings) CHECK(warning.find("--") == std::string::npos);
}

TEST_CASE("the antennas of a flawed rig are named as a cause, and fitted") {
  Measurement stated;
  stated.k = 2;
  stated.sources = stated.receivers = {false, 3 * Directions::circle(12).vectors(), {}};
  stated.values = ComplexMatrix::Ones(12, 12);
  const Rig rig = with_errors(stated, {0.3, 0.1, 0, 1});
  const Measurement data =
      as_recorded(stated, rig, simulate(disk(), stated.k, rig.sources, rig.receivers).values);
  const CheckReport fitted = check(data, {small_grid()});
  CHECK(fitted.doubts.empty());
  REQUIRE(fitted.antennas);
  const auto span = [](const Rig& of) {
    return (of.receivers.coordinates.row(0) - of.receivers.coordinates.row(5)).norm();
  };
  CHECK(span(fitted.antennas.value_or(Rig{})) == doctest::Approx(span(rig)).epsilon(1e-5));
  const CheckReport scaled = check(with_calibration(data, Calibration::reference), {small_grid()});
  REQUIRE_FALSE(scaled.doubts.empty());
  CHECK(scaled.doubts[0].code == doubt_codes::antenna_errors);
}

TEST_CASE("magnitudes of total fields give an image") {
  Measurement data;
  data.k = 2;
  data.sources = {true, Directions::circle(8).vectors(), {}};
  data.receivers = {false, 3 * Directions::circle(24).vectors(), {}};
  const Matrix phases =
      data.k.real() * data.receivers.coordinates * data.sources.coordinates.transpose();
  const ComplexMatrix direct = (Complex(0, 1) * phases).array().exp();
  data.values = (direct + simulate(disk(), data.k, data.sources, data.receivers).values)
                    .cwiseAbs()
                    .cast<Complex>();
  Settings settings = settings_for(Method::refined);
  settings.fit.magnitude_only = true;
  CHECK(iou(reconstruct({data}, small_grid(), settings).support, inside_disk(small_grid())) > 0.8);
}

TEST_CASE("a band gives the permittivity and the conductivity of a rod, without a q_min") {
  const Dielectric host{10, 0.05}, rod{18, 0.3};
  const Ports ring{false, 0.12 * Directions::circle(12).vectors(), {}};
  std::vector<Measurement> band;
  for (const double frequency : {0.6e9, 1.2e9}) {
    const Complex k = host.wave_number(frequency),
                  q = std::pow(rod.wave_number(frequency) / k, 2) - 1.0;
    Measurement& data = band.emplace_back(
        with_relative_noise(simulate({{Curve::disk({0, 0}, 0.03), q}}, k, ring, ring), 0.01));
    data.wave_kind = WaveKind::electromagnetic;
    data.frequency = frequency;
  }
  Settings settings;
  settings.method = Method::refined;
  const Result result = reconstruct(band, Grid({-0.06, 0.06, -0.06, 0.06}, 5), settings);
  CHECK(result.doubts.empty());
  const Index center = 12;
  for (const Index set : {0, 1}) {
    CHECK(result.permittivity(center, set) == doctest::Approx(18).epsilon(0.03));
    CHECK(result.conductivity(center, set) == doctest::Approx(0.3).epsilon(0.03));
  }
  settings.method = Method::monotonicity;
  CHECK_THROWS_AS(reconstruct({band[0]}, settings), InputError);
}

TEST_CASE("default settings are valid, and only the paper's own select its method") {
  CHECK(iou(reconstruct(noisy_disk(), small_grid(), {}).support, inside_disk(small_grid())) > 0.8);
  Settings settings;
  settings.q_min = 1;
  CHECK(method_of(settings) == Method::refined);
  settings.linear.convex.tolerance = 1e-4;
  CHECK(reconstruct(noisy_disk(), small_grid(), settings).convex.has_value());
  settings.method = Method::refined;
  CHECK(method_of(settings) == Method::refined);
}

TEST_CASE("the doubts of a simulated medium stay with its samples") {
  // The memory limit stops the subdivision short of its target.
  const Medium medium{Grid({-1, 1, -1, 1}, 6), Vector::Constant(36, 3)};
  const Directions rule = Directions::circle(8);
  const Ports waves{true, rule.vectors(), {}};
  set_memory_limit(0.006);
  const FarField far = simulate(medium, 2, rule);
  const Measurement samples = simulate(medium, 2, waves, waves);
  set_memory_limit(0);
  CHECK(far.doubts().at(0).code == doubt_codes::inaccurate_simulation);
  CHECK(samples.doubts.at(0).text == far.doubts().at(0).text);
  const Result result =
      reconstruct(far.with_noise(0.01), small_grid(), settings_for(Method::bounds));
  CHECK(result.doubts.at(0).code == doubt_codes::inaccurate_simulation);
}

TEST_CASE("an operator's second derivative is that of its first, in every member of a batch") {
  const Grid grid({-1, 1, -1, 1}, 3);
  Measurement like = to_measurement(noisy_disk());
  like.polarization = Polarization::te;
  const Operator scatter(grid, {like}, {1, 1e-10});
  const ComplexVector q = ComplexVector::LinSpaced(9, 0.1, 0.5), a = Complex(1, 2) * q.reverse(),
                      b = Complex(0, 1) * q.cwiseAbs2();
  ComplexMatrix contrasts(9, 3), changes(9, 2);
  contrasts << q - 1e-4 * b, q, q + 1e-4 * b;
  changes << a, b;
  const std::vector<LinearizedOperator> at = scatter.linearize_batch(contrasts);
  const std::vector<ComplexMatrix> second = at[1].derivative(changes);
  CHECK(second[0].isApprox((at[2].apply(a)[0] - at[0].apply(a)[0]) / 2e-4, 1e-6));
  CHECK(std::abs(b.dot(at[1].derivative_adjoint(a, second)) / second[0].squaredNorm() - 1.0) <
        1e-8);
  CHECK_THROWS_AS(at[1].derivative(ComplexMatrix::Ones(9, 7)), InputError);
}
