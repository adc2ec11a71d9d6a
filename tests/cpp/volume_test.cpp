// The parts of the volume solver, against dense matrices.
#include "forward/model.hpp"
#include "forward/volume/equation.hpp"
#include "forward/volume/waves.hpp"
#include "linalg/gmres.hpp"
#include "special/bessel.hpp"

#include <doctest/doctest.h>
#include <monoscat/monoscat.hpp>

using namespace monoscat;

namespace {

double distance(const ComplexMatrix& found, const ComplexMatrix& expected) {
  return (found - expected).norm() / expected.norm();
}

/// Entries with no pattern that a transform or a stencil could share.
ComplexMatrix scrambled(Index rows, Index cols) {
  ComplexMatrix values(rows, cols);
  for (Index i = 0; i < values.size(); ++i) values(i) = cis(square(as_real(i + 1)) * 0.737);
  return values;
}

Cells every(Index step, Index first, const Grid& grid) {
  Cells cells;
  for (Index cell = first; cell < grid.size(); cell += step) cells.push_back(cell);
  return cells;
}

ComplexMatrix plane_waves(const Grid& grid, double k, Index count) {
  const Ports antennas{true, Directions::circle(count).vectors(), {}};
  const Waves waves(grid, {k, antennas, antennas}, 0);
  return complex_product(waves.on(all_cells(grid)), waves.source_mix());
}

} // namespace

TEST_CASE("H_0 keeps its precision where the expansion takes over") {
  for (const double x : {1e-3, 0.3, 47.9, 48.0, 48.1, 300.0, 1e5})
    CHECK(std::abs(hankel_zero(x) / Complex(::j0(x), ::y0(x)) - 1.0) < 1e-14);
}

TEST_CASE("every instruction set convolves as the matrix multiplies, in both precisions") {
  for (const std::vector<Index>& counts : std::vector<std::vector<Index>>{
           {1, 1}, {1, 7}, {2, 3}, {30, 4}, {11, 25}, {32, 9}, {5, 6, 4}, {3, 1, 8}}) {
    std::vector<double> region;
    for (const Index count : counts)
      region.insert(region.end(), {0, as_real(count) * (1 + 0.1 * as_real(length(region)))});
    const Green green({region, counts}, Experiment{0.7}, 0);
    const Cells to = every(2, 0, green.grid()),
                from = every(3, green.grid().size() / 4, green.grid());
    const ComplexMatrix densities = scrambled(length(from), 7),
                        expected = complex_product(green.block(to, from), densities);
    for (const std::string& name : available_instruction_sets()) {
      set_instruction_set(name);
      INFO(name, ", ", counts[0], " x ", counts[1]);
      const Convolution convolution = green.convolution(to, from);
      CHECK(distance(to_columns(convolution.apply(to_bundle<double>(densities)), 7), expected) <
            1e-13);
      CHECK(distance(to_columns(convolution.apply(to_bundle<float>(densities)), 7), expected) <
            1e-5);
    }
  }
}

TEST_CASE(
    "every instruction set eliminates a lattice's equations, also where rows must be exchanged") {
  for (const Steps& size : {Steps{3, 2, 1}, Steps{19, 14, 1}, Steps{5, 7, 6}}) {
    const int dimension = size[2] > 1 ? 3 : 2;
    const Index points = count_of(size), entries = dimension == 3 ? 27 : 9;
    ComplexMatrix stencils = scrambled(entries, points),
                  matrix = ComplexMatrix::Zero(points, points);
    stencils.row(entries / 2).array() += 6;
    stencils(entries / 2, 0) = 0;
    for_each_place({}, size, [&](const Steps& at) {
      Index entry = 0;
      for_each_offset(dimension, 1, [&](const Steps& offset) {
        bool inside = true;
        for (int axis = 0; axis < 3; ++axis)
          inside = inside && at[axis] + offset[axis] >= 0 && at[axis] + offset[axis] < size[axis];
        const Index row = index_in(size, at);
        if (inside) matrix(row, row + index_in(size, offset)) = stencils(entry, row);
        ++entry;
      });
    });
    const ComplexMatrix expected = scrambled(points, 8);
    for (const std::string& name : available_instruction_sets()) {
      set_instruction_set(name);
      Bundle<float> values = to_bundle<float>(complex_product(matrix, expected));
      Dissection(dimension, size, stencils.cast<Single>()).solve(values);
      CHECK(distance(to_columns(values, 8), expected) < 1e-3);
    }
  }
}

TEST_CASE("the sparse equation is near the dense one for any contrast, and for a complex k") {
  const Grid grid({0, 7, 0, 6, 0, 6}, {7, 6, 5});
  const Cells cells = all_cells(grid);
  for (const Complex k : {Complex(0.6), Complex(0.5, 0.1)}) {
    const auto entry = [&](const Steps& steps) {
      const double r = std::hypot(as_real(steps[0]), as_real(steps[1]), 1.2 * as_real(steps[2]));
      return 1.2 * k * k / (4 * pi) *
             (r > 0 ? std::exp(imaginary_unit * k * r) / r : 2.66 + imaginary_unit * k);
    };
    ComplexMatrix green(grid.size(), grid.size());
    for (const Index i : cells) {
      for (const Index j : cells) {
        const Steps a = grid.position(i), b = grid.position(j);
        green(i, j) = entry({a[0] - b[0], a[1] - b[1], a[2] - b[2]});
      }
    }
    for (const Complex q : {Complex(3), Complex(-0.9), Complex(2, 2)}) {
      const ComplexMatrix currents = scrambled(grid.size(), 2).array() + 1,
                          expected = ComplexLu(ComplexMatrix::Identity(grid.size(), grid.size()) -
                                               q * green)
                                         .solve(complex_product(green, currents));
      const Sparsifier sparsifier(grid, {grid, k, entry}, Link(cells),
                                  ComplexVector::Constant(grid.size(), q));
      INFO("k = ", k, ", q = ", q);
      CHECK(distance(to_columns(sparsifier.radiate(to_bundle<float>(currents)), 2), expected) <
            0.05);
    }
  }
}

TEST_CASE("each route of the solver leaves the residual that it reports, within the tolerance") {
  // By LU, by iteration alone, and with the preconditioner.
  for (const auto& [side, level] : {std::pair(6, 2.0), std::pair(24, 0.002), std::pair(24, 2.0)}) {
    const Green green({{0, 1.0 * side, 0, 1.0 * side}, side}, Experiment{0.6}, 0);
    const Cells cells = all_cells(green.grid());
    const ComplexVector contrast =
        level * (0.3 * scrambled(length(cells), 1).array() + Complex(1, 0.3));
    const ComplexMatrix incident = plane_waves(green.grid(), 0.6, 10),
                        matrix = green.block(cells, cells);
    bool guessed = false;
    const auto guess = [&]() -> ComplexMatrix {
      guessed = true;
      return contrast.asDiagonal() * incident;
    };
    for (const double tolerance : {1e-3, 1e-12}) {
      const VolumeFields fields =
          solve_volume(green, Link(cells), contrast, incident, tolerance, guess);
      const ComplexMatrix residuals = incident + complex_product(matrix, fields.currents) -
                                      contrast.cwiseInverse().asDiagonal() * fields.currents;
      CHECK(residuals.norm() < 1.3 * tolerance * incident.norm());
      CHECK((residuals - fields.residuals).norm() < 0.05 * tolerance * incident.norm());
    }
    CHECK(guessed == (level < 1));
  }
}

TEST_CASE("GMRES restarts, says when it falls short, and leaves a zero column alone") {
  const ComplexVector diagonal = scrambled(40, 1).array() + 2;
  const auto multiply = [&](auto x) {
    for (Index i = 0; i < length(x); ++i) x[i] = scaled(diagonal(i), x[i]);
    return x;
  };
  ComplexMatrix b = 1e-60 * scrambled(40, 3);
  b.col(1).setZero();
  for (const Index iterations : {5, 200}) {
    ComplexMatrix x, residual = b;
    CHECK(gmres({multiply, multiply, nullptr}, {1e-11, 4, iterations}, x, residual) ==
          (iterations > 5));
    CHECK((diagonal.asDiagonal() * x + residual - b).norm() < 1e-14 * b.norm());
    CHECK((residual.norm() < 1e-11 * b.norm()) == (iterations > 5));
  }
}

TEST_CASE("a few waves stand for many antennas, near and far") {
  const Grid grid({-1, 1, -1, 0.5}, {20, 15});
  const Ports near{false, 1.8 * Directions::circle(150).vectors(), {}},
      far{true, Directions::circle(91).vectors(), {}};
  const Waves whole(grid, {4, near, far}, 0), few(grid, {4, near, far}, 1e-4);
  CHECK(whole.count() == 241);
  CHECK(few.count() < 60);
  const ComplexMatrix exact = whole.on(all_cells(grid)), basis = few.on(all_cells(grid));
  CHECK(distance(complex_product(basis, few.source_mix()), exact.leftCols(150)) < 1e-4);
  CHECK(distance(complex_product(basis, few.receiver_mix()), exact.rightCols(91)) < 1e-4);
}

TEST_CASE("with a density, the model's rates are the derivatives by the contrast and by that") {
  const Grid grid({-1, 1, -1, 0.5}, {6, 5});
  const Ports ring{false, 2 * Directions::circle(5).vectors(), {}};
  const Vector change = scrambled(4 * grid.size(), 1).real();
  const auto model = volume_model()(grid, {{{2, 0.2}, ring, ring}, true});
  const auto solution = [&](double step) {
    Filling moved{0.4 * scrambled(grid.size(), 1).array() + Complex(1, 0.5),
                  {},
                  0.3 * scrambled(grid.size(), 1).imag() + step * change.tail(grid.size())};
    moved.contrast.real() += step * change.head(grid.size());
    moved.contrast.imag() += step * change.segment(grid.size(), grid.size());
    return model->solve(moved);
  };
  CHECK(distance(solution(0)->sensitivity(all_cells(grid)).apply(change),
                 (solution(1e-2)->samples() - solution(-1e-2)->samples()) / 2e-2) < 5e-3);
}

TEST_CASE("the model's rates are the derivatives by each ingredient, for both polarisations") {
  const Grid grid({-1, 1, -1, 0.5}, {6, 5});
  const Ports ring{false, 2 * Directions::circle(5).vectors(), {}};
  const Vector change = scrambled(3 * grid.size(), 1).real();
  const Filling filling{0.4 * scrambled(grid.size(), 1).array() + Complex(1, 0.5),
                        0.4 + 0.3 * scrambled(grid.size(), 1).imag().array()};
  for (const Polarization polarization : {Polarization::tm, Polarization::te}) {
    const auto model = volume_model()(grid, Experiment{{2, 0.2}, ring, ring, polarization});
    const auto samples = [&](double step) -> ComplexMatrix {
      Filling moved = filling;
      moved.contrast.real() += step * change.head(grid.size());
      moved.contrast.imag() += step * change.segment(grid.size(), grid.size());
      moved.metal += step * change.tail(grid.size());
      return model->solve(moved)->samples();
    };
    CHECK(distance(model->solve(filling)->sensitivity(all_cells(grid)).apply(change),
                   (samples(1e-2) - samples(-1e-2)) / 2e-2) < 5e-3);
  }
}
