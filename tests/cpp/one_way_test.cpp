// The transforms of sheets and volumes, and the one-way model, in every instruction set.
#include "linalg/sheet_transform.hpp"

#include <doctest/doctest.h>
#include <monoscat/monoscat.hpp>

using namespace monoscat;

TEST_CASE("a volume's symbol multiplies each plane wave by its own entry") {
  for (const Steps& size : {Steps{1, 48, 16}, Steps{6, 16, 80}}) {
    VolumeTransform transform(size);
    const Steps frequency{size[0] / 3, -7, 5};
    Voxels wave(count_of(size), 2);
    for_each_place({}, {size[2], size[1], size[0]}, [&](const Steps& at) {
      double turns = 0;
      for (int axis = 0; axis < 3; ++axis)
        turns += as_real(frequency.at(axis) * at.at(2 - axis)) / as_real(size.at(axis));
      wave.row(index_in({size[2], size[1], size[0]}, at)) =
          Eigen::Array2d(std::cos(2 * pi * turns), std::sin(2 * pi * turns)).cast<float>();
    });
    const auto cells = static_cast<float>(wave.rows());
    const Eigen::ArrayXf symbol = Eigen::ArrayXf::LinSpaced(wave.rows(), 1, 2) / cells;
    Index place = 0;
    for (int axis = 0; axis < 3; ++axis) place += transform.place(axis, frequency.at(axis));
    Voxels filtered = wave;
    transform.convolve(symbol, filtered);
    CHECK((filtered - cells * symbol(place) * wave).abs().maxCoeff() < 1e-5);
  }
}

TEST_CASE("each instruction set images a sinogram of the boundary solver") {
  const double k = 2 * pi, contrast = 0.05;
  const FarField far =
      simulate({{Curve::disk({0.5, -0.3}, 1.5), contrast}}, k, Directions::circle(48));
  Sinogram views = sinogram_of(far, {k, Vector::LinSpaced(13, 0, 5.8), 0.3, 1, {}}, 32);
  views.values = views.values.conjugate();
  const std::string chosen = instruction_set();
  for (const std::string& name : available_instruction_sets()) {
    CAPTURE(name);
    set_instruction_set(name);
    const Result result = reconstruct({views}, Grid({0, 1, -0.8, 0.2}, 3), {});
    CHECK(result.image.mean() == doctest::Approx(contrast).epsilon(0.002));
    CHECK(result.doubts.front().code == doubt_codes::convention_corrected);
  }
  set_instruction_set(chosen);
}

TEST_CASE("a camera's views of a slab are delayed as by the exact wave number") {
  const double k = 2 * pi, contrast = 0.1, cosine = 0.8;
  Sinogram like{k, {}, 0.3, 0, ComplexMatrix(16, 0), 4, Eigen::RowVector3d(0.36, 0.48, cosine)};
  const Grid slab({-6, 6, -6, 6, -0.6, 0.6}, {40, 40, 4});
  const Operator model(slab, std::vector{like});
  const Complex field = model(ComplexVector::Constant(slab.size(), contrast))[0].mean();
  const double delay = 1.2 * k * (std::sqrt(square(cosine) + contrast) - cosine);
  CHECK(std::abs(field - cis(delay)) < 0.005);
}
