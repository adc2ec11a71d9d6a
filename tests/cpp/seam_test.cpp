// The fit, on a forward model, a material law and a likelihood that the library lacks.
#include "fit/starts/starts.hpp"
#include "linalg/dense.hpp"
#include "runtime/numbers.hpp"

#include <doctest/doctest.h>
#include <monoscat/monoscat.hpp>

using namespace monoscat;

namespace {

/// Born's approximation, for plane waves and far receivers in 2D.
class BornModel final : public ForwardModel {
public:
  BornModel(const Grid& grid, const Experiment& data) {
    const Index count = data.receivers.count();
    const double k = data.k.real();
    const ComplexMatrix identity = ComplexMatrix::Identity(2 * count, 2 * count);
    fields_ = {ComplexMatrix(grid.size(), 2 * count),
               square(k) * grid.pixel_volume() * identity.leftCols(count),
               identity.rightCols(count),
               Eigen::RowVector3cd(1, Complex(0, 1), 0).replicate(grid.size(), 1)};
    fields_.fields << waves(grid, k, data.sources), waves(grid, -k, data.receivers);
  }

  std::unique_ptr<const Solution> solve(const Filling& filling) const override {
    return std::make_unique<Linear>(fields_, filling.contrast);
  }

private:
  struct Linear final : Solution {
    Linear(const Sensitivity& whole, const ComplexVector& contrast) : fields(whole) {
      Vector channels(3 * contrast.size());
      channels << contrast.real(), contrast.imag(), Vector::Zero(contrast.size());
      values = whole.apply(channels);
    }
    const ComplexMatrix& samples() const override { return values; }
    Sensitivity sensitivity(const Cells& cells) const override {
      return {fields.fields(cells, all), fields.source_mix, fields.receiver_mix,
              fields.rates(cells, all)};
    }
    std::unique_ptr<const Solution> solve_similar(const Filling& filling) const override {
      return std::make_unique<Linear>(fields, filling.contrast);
    }
    ComplexMatrix radiate(const Cells&, const ComplexMatrix& currents) const override {
      return ComplexMatrix::Zero(currents.rows(), currents.cols());
    }
    const Sensitivity& fields;
    ComplexMatrix values;
  };

  static ComplexMatrix waves(const Grid& grid, double k, const Ports& antennas) {
    const Vector x = grid.centers(0), y = grid.centers(1);
    ComplexMatrix fields(grid.size(), antennas.count());
    for (Index j = 0; j < fields.cols(); ++j)
      for (Index m = 0; m < fields.rows(); ++m)
        fields(m, j) = cis(k * (antennas.coordinates(j, 0) * x(m % x.size()) +
                                antennas.coordinates(j, 1) * y(m / x.size())));
    return fields;
  }

  Sensitivity fields_;
};

std::unique_ptr<const ForwardModel> born_model(const Grid& cells, const Experiment& experiment) {
  return std::make_unique<BornModel>(cells, experiment);
}

constexpr double disk_radius = 0.88, disk_offset = 0.3;

/// Born's samples of a disk, in closed form.
Measurement born_disk(double k, Complex contrast) {
  const Directions directions = Directions::circle(14);
  const Ports antennas{true, directions.vectors(), {}};
  Measurement data{{k, antennas, antennas}, ComplexMatrix(14, 14)};
  for (Index j = 0; j < 14; ++j) {
    for (Index i = 0; i < 14; ++i) {
      const Vector transfer = k * (directions.vectors().row(j) - directions.vectors().row(i));
      const double x = disk_radius * transfer.norm();
      data.values(i, j) = contrast * pi * square(k * disk_radius) * (i == j ? 1 : 2 * ::j1(x) / x) *
                          cis(disk_offset * transfer(0));
    }
  }
  return data;
}

Vector disk_image(const Grid& grid, double contrast) {
  Vector image(grid.size());
  for (Index m = 0; m < grid.size(); ++m)
    image(m) = contrast * (std::hypot(grid.centers(0)(grid.position(m)[0]) - disk_offset,
                                      grid.centers(1)(grid.position(m)[1])) < disk_radius);
  return image;
}

/// An ohmic conductor, whose absorption falls with the frequency: q = x (1 + 2 i / k).
class OhmicLaw final : public MaterialLaw {
public:
  static Complex unit(Complex k) { return 1.0 + Complex(0, 2) / k; }

  std::vector<Ingredient> channels() const override { return {Ingredient::dielectric}; }
  Filling filling(const Vector& x, Complex k) const override { return {unit(k) * x}; }
  Filling slope(const Vector& x, Index, Complex k) const override {
    return {ComplexVector::Constant(x.size(), unit(k))};
  }
  Vector unknowns(const Filling& cells, Complex) const override { return cells.contrast.real(); }
};

/// Only the magnitudes of the samples are recorded, after a known reference wave has been added.
class Hologram final : public Likelihood {
public:
  explicit Hologram(const ComplexMatrix& samples)
      : scale_(1 / samples.norm()), measured_(Matrix::Ones(samples.rows(), samples.cols())),
        reference_(samples.rows(), samples.cols()) {
    for (Index i = 0; i < samples.size(); ++i) reference_(i) = cis(as_real(i * i));
    magnitudes_ = (scale_ * samples + reference_).cwiseAbs();
  }

  Comparison compare(const ComplexMatrix& modelled) const override {
    const ComplexMatrix total = scale_ * modelled + reference_, phases = total.cwiseSign();
    const ComplexMatrix residual = phases.cwiseProduct(total.cwiseAbs() - magnitudes_);
    const auto along_phases =
        [phases = SingleMatrix(phases.cast<Single>())](const SingleMatrix& change) -> SingleMatrix {
      return phases.cwiseProduct(phases.conjugate().cwiseProduct(change).real());
    };
    return {residual.squaredNorm(),
            0,
            1,
            modelled,
            ComplexVector::Ones(modelled.rows()),
            ComplexVector::Constant(modelled.cols(), scale_),
            residual,
            along_phases};
  }
  const Matrix& measured() const override { return measured_; }
  SampleErrors errors() const override { return {0, 0, true, measured_.size()}; }

private:
  double scale_;
  Matrix measured_;
  ComplexMatrix reference_;
  Matrix magnitudes_;
};

/// A row that fits a law from zero, through Born's model.
void add_law(Table& table, const std::string& name, const std::shared_ptr<const MaterialLaw>& law,
             double q_min, const std::vector<Dataset>& data, const Grid& pixels) {
  const Problem problem{data, born_model, law, Prior(*law, {q_min, std::nullopt}, false), pixels};
  table.trials.push_back({table.add({name, problem}), "zero", from_zero});
}

} // namespace

TEST_CASE("the fit recovers a disk from Born's data through Born's model") {
  // So strong a disk is far from Born's model: the volume solver could not fit these data.
  const Grid grid({-2, 2, -2, 2}, 20);
  Table table;
  add_law(table, "dielectric", std::make_shared<LinearLaw>(2, std::vector{Ingredient::dielectric}),
          2, {Dataset::of(born_disk(2, 3))}, grid);
  const Report report = Search::run(table);
  CHECK(report.leader()->last_fit().misfit() < 0.01);
  CHECK(relative_error(report.leader()->final().image.contrast, disk_image(grid, 3)) < 0.05);
}

TEST_CASE("a new material law and a new likelihood are a row of the same search") {
  std::vector<Dataset> data;
  for (const double k : {1.0, 2.0}) {
    const Measurement disk = born_disk(k, 1.5 * OhmicLaw::unit(k));
    data.push_back({disk, std::make_shared<Hologram>(disk.values)});
  }
  const Grid grid({-2, 2, -2, 2}, 20);
  Table table;
  add_law(
      table, "absorbing",
      std::make_shared<LinearLaw>(1, std::vector{Ingredient::dielectric, Ingredient::absorption}),
      1, data, grid);
  add_law(table, "ohmic", std::make_shared<OhmicLaw>(), 1, data, grid);
  const Report report = Search::run(table);
  CHECK_FALSE(report.outcomes[0].explains);
  CHECK(report.leader()->hypothesis->material == "ohmic");
  CHECK(report.leader()->holds());
  CHECK(relative_error(report.leader()->final().image.contrast, disk_image(grid, 1.5)) < 0.05);
}
