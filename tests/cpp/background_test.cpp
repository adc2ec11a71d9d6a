// A background that the library lacks: the plane y = 0 reflects, and the antennas stand above it.
// The truth is the boundary solver's field of the body and of its mirror image.
#include <doctest/doctest.h>
#include <monoscat/monoscat.hpp>

using namespace monoscat;

namespace {

Matrix mirrored(Matrix points) {
  points.col(1) *= -1;
  return points;
}

/// A perfect conductor. Each source has an image, of the other sign for TM waves.
class ReflectingPlane final : public Background {
public:
  explicit ReflectingPlane(double sign) : sign_(sign) {}

  ComplexMatrix fields(Complex k, const Ports& sources, const Matrix& points) const override {
    return uniform_background()->fields(k, sources, points) + of_images(k, sources, points);
  }

  Kernel kernel(Complex k, int dimension) const override {
    Kernel kernel = uniform_background()->kernel(k, dimension);
    kernel.reflected = [this, k](const Matrix& to, const Matrix& from) {
      return of_images(k, {false, from}, to);
    };
    return kernel;
  }

private:
  ComplexMatrix of_images(Complex k, const Ports& sources, const Matrix& points) const {
    return sign_ * uniform_background()->fields(k, sources, mirrored(points));
  }

  double sign_;
};

constexpr double body_x = 0.2, body_y = 0.75, body_radius = 0.45;

/// A line of transceivers. 26 of them have enough reciprocal pairs to show the noise.
Measurement above_the_plane(double k, double contrast, Index count,
                            Polarization polarization = Polarization::tm) {
  Ports line{false, Matrix::Constant(count, 2, 2.5)};
  line.coordinates.col(0) = Vector::LinSpaced(count, -3, 3);
  Ports with_images{false, Matrix(2 * count, 2)};
  with_images.coordinates << line.coordinates, mirrored(line.coordinates);
  const double sign = polarization == Polarization::tm ? -1 : 1;
  Measurement data = simulate({{Curve::disk({body_x, body_y}, body_radius), contrast},
                               {Curve::disk({body_x, -body_y}, body_radius), contrast}},
                              k, with_images, line, {1e-6, 3000, polarization});
  data.values = (data.values.leftCols(count) + sign * data.values.rightCols(count)).eval();
  data.sources = std::move(line);
  data.background = std::make_shared<ReflectingPlane>(sign);
  return data;
}

/// The share of each pixel that the body fills, from so many points along each axis.
Vector body_on(const Grid& grid, Index points) {
  const Grid fine(grid.region(), {points * grid.pixels(0), points * grid.pixels(1)});
  const Vector x = fine.centers(0), y = fine.centers(1);
  Vector shares = Vector::Zero(grid.size());
  for (Index j = 0; j < y.size(); ++j)
    for (Index i = 0; i < x.size(); ++i)
      if (std::hypot(x(i) - body_x, y(j) - body_y) < body_radius)
        shares(grid.index({i / points, j / points, 0})) += 1 / static_cast<double>(points * points);
  return shares;
}

Grid region() { return {{-1, 1, 0.05, 1.55}, {28, 21}}; }

} // namespace

TEST_CASE("the operator in a new background gives the field of a body and its image") {
  for (const Polarization polarization : {Polarization::tm, Polarization::te}) {
    Measurement data = above_the_plane(4, 1, 5, polarization);
    // The first grid is solved by LU, and the second by iteration.
    for (const Index pixels : {14, 48}) {
      const Grid grid({-0.3, 0.7, 0.25, 1.25}, pixels);
      const ComplexMatrix samples = Operator(grid, {data})(body_on(grid, 8).cast<Complex>())[0];
      const double allowed =
          (polarization == Polarization::tm ? 0.4 : 0.8) / static_cast<double>(pixels);
      CHECK((samples - data.values).norm() < allowed * data.values.norm());
    }
    data.background = uniform_background();
    const ComplexMatrix without =
        Operator(region(), {data})(body_on(region(), 8).cast<Complex>())[0];
    CHECK((without - data.values).norm() > 0.5 * data.values.norm());
  }
}

TEST_CASE("refined images a body from one side, above a reflecting plane") {
  std::vector<Measurement> band;
  for (const int k : {3, 5})
    band.push_back(with_relative_noise(above_the_plane(k, 0.8, 26), 0.03, k));
  Settings settings;
  settings.q_min = 0.5;
  const Result result = reconstruct(band, region(), settings);
  const Vector body = body_on(region(), 1);
  CHECK(iou(result.support, body.array() > 0) >= 0.85);
  CHECK(relative_error(result.image, 0.8 * body) <= 0.35);
  CHECK(result.relative_noise == doctest::Approx(0.03).epsilon(0.15).scale(0));
  CHECK(result.doubts.empty());
}

TEST_CASE("the direct wave is that of the background") {
  Measurement total = above_the_plane(3, 0.8, 4);
  total.receivers.coordinates.col(1).setZero();
  // The conductor holds the field on it at zero.
  CHECK(subtract_direct_wave(total).values.isApprox(total.values, 1e-12));
  total.background = uniform_background();
  CHECK_FALSE(subtract_direct_wave(total).values.isApprox(total.values, 0.1));
}

TEST_CASE("what needs the uniform background says so") {
  const Measurement data = above_the_plane(3, 0.8, 6);
  const doctest::Contains reason("needs the uniform background");
  Settings settings;
  settings.q_min = 0.5;
  CHECK_THROWS_WITH_AS(reconstruct({data}, settings), reason, InputError);
  CHECK_THROWS_WITH_AS(check(data), reason, InputError);
  CHECK_THROWS_WITH_AS(
      reconstruct({with_calibration(data, Calibration::antennas)}, region(), settings), reason,
      InputError);
  settings.method = Method::monotonicity;
  CHECK_THROWS_WITH_AS(reconstruct({data}, region(), settings), reason, InputError);
  // A cell's centre on the plane is its own image.
  CHECK_THROWS_WITH_AS(Operator(Grid({-1, 1, -0.5, 0.5}, 3), {data}),
                       doctest::Contains("clear of what reflects"), InputError);
}
