// The choice among fits, and the verdict on it, with a model that is cheap and can be made to fail.
#include "fit/problem/artefacts.hpp"
#include "fit/starts/starts.hpp"
#include "fit/tables/hypotheses.hpp"
#include "result/fit_result.hpp"
#include "verdict/fit_verdict.hpp"

#include <doctest/doctest.h>
#include <monoscat/monoscat.hpp>

using namespace monoscat;

namespace {

/// Its one sample is the mass of the image, which many images share.
class MassModel final : public ForwardModel {
public:
  explicit MassModel(const Grid& grid) : cell_(grid.pixel_volume()) {}

  std::unique_ptr<const Solution> solve(const Filling& filling) const override {
    if (filling.contrast.real().maxCoeff() > 50) throw SolverError("too strong");
    return std::make_unique<Mass>(cell_, filling.contrast.real().sum());
  }

private:
  struct Mass final : Solution {
    Mass(double area, double sum) : cell(area), value(ComplexMatrix::Constant(1, 1, area * sum)) {}
    const ComplexMatrix& samples() const override { return value; }
    Sensitivity sensitivity(const Cells& cells) const override {
      return {ComplexMatrix::Ones(length(cells), 1), ComplexMatrix::Constant(1, 1, cell),
              ComplexMatrix::Ones(1, 1), ComplexMatrix::Ones(length(cells), 3)};
    }
    std::unique_ptr<const Solution> solve_similar(const Filling& filling) const override {
      return std::make_unique<Mass>(cell, filling.contrast.real().sum());
    }
    ComplexMatrix radiate(const Cells&, const ComplexMatrix& currents) const override {
      return 0 * currents;
    }
    double cell;
    ComplexMatrix value;
  };

  double cell_;
};

Vector block(Index corner, Index side, double value) {
  Matrix image = Matrix::Zero(32, 32);
  image.block(corner, corner, side, side).setConstant(value);
  return image.reshaped();
}

Measurement mass_data() {
  const Ports antenna{true, Matrix::Identity(1, 2)};
  return {{0.01, antenna, antenna}, ComplexMatrix::Constant(1, 1, 36)};
}

/// On cells of area 1, for data of mass 36. Every start is tried. The solver fails on a grid with
/// more cells than `most_cells`.
Table mass_table(const std::vector<Vector>& starts, Index most_cells = 1'000'000) {
  const ModelFactory make_model = [most_cells](const Grid& grid, const Experiment&) {
    if (grid.size() > most_cells) throw SolverError("too fine");
    return std::make_unique<MassModel>(grid);
  };
  const Survey survey{
      datasets_of({mass_data()}), make_model, Grid({0, 32, 0, 32}, 32), {1, std::nullopt}, false};
  Table table;
  const Hypothesis* dielectric = table.add(survey.lossless());
  for (const Vector& start : starts)
    table.trials.push_back({dielectric, "block", from_image({start.cast<Complex>()}),
                            [](const Search&) { return true; }});
  return table;
}

using Texts = std::vector<std::string>;

Doubts doubts_of(const Report& report) { return judge_fit({{{mass_data()}}, {report}}, {}, {}); }

Texts codes_of(const Report& report) {
  Texts codes;
  for (const Doubt& doubt : doubts_of(report)) codes.push_back(doubt.code);
  return codes;
}

Texts statuses_of(const Report& report) {
  Texts statuses;
  for (const Candidate& candidate : candidates_of(report)) statuses.push_back(candidate.status);
  return statuses;
}

/// The share of the leader's mass that lies in these pixels.
double share_in(const Vector& pixels, const Report& report) {
  const Vector& image = report.leader()->final().image.contrast;
  return image.dot(pixels) / image.sum();
}

} // namespace

TEST_CASE("a failed trial ends the search only if there is no other") {
  CHECK_THROWS_WITH_AS(Search::run(mass_table({block(4, 1, 100)})), "too strong", SolverError);
  const Table table = mass_table({block(4, 1, 100), block(4, 6, 1)});
  const Report report = Search::run(table);
  CHECK(statuses_of(report) == Texts{"chosen", "failed"});
  CHECK(codes_of(report).empty());
}

TEST_CASE("where the solver fails on the fine grid, the coarse fit is the result") {
  const Table sound = mass_table({block(4, 6, 1)}), frail = mass_table({block(4, 6, 1)}, 1024);
  CHECK(Search::run(sound).leader()->last_fit().grid.size() > 1024);
  const Report report = Search::run(frail);
  CHECK(report.leader()->last_fit().grid.size() == 1024);
  CHECK(share_in(block(4, 6, 1), report) > 0.8);
}

TEST_CASE("of two fits the simpler wins, and one as simple is a rival") {
  const Vector crumbs = block(2, 3, 1) + block(10, 3, 1) + block(18, 3, 1) + block(26, 3, 1);
  const Table table = mass_table({crumbs, block(4, 6, 1)});
  Report report = Search::run(table);
  CHECK(share_in(block(4, 6, 1), report) > 0.8);
  CHECK(codes_of(report).empty());

  FinishedFit changed = report.leader()->final();
  changed.change = 0.6;
  report.outcomes[1].finished = changed;
  CHECK(codes_of(report) == Texts{doubt_codes::unstable_fit});
  const Table twins = mass_table({crumbs, block(4, 6, 1), block(20, 6, 1)});
  CHECK(codes_of(Search::run(twins)) == Texts{doubt_codes::rival_fit});
}

TEST_CASE("a fit that changes on a finer grid is doubted, with no advice that was not tried") {
  Report report = Search::run(mass_table({block(4, 6, 1), block(20, 6, 1)}));
  FinishedFit changed = report.leader()->final();
  changed.change = 0.6;
  for (Outcome& outcome : report.outcomes) outcome.finished = changed;
  REQUIRE(codes_of(report) == Texts{doubt_codes::rival_fit, doubt_codes::unstable_fit});
  for (const Doubt& doubt : doubts_of(report)) CHECK(doubt.text.find("q_max") == std::string::npos);
}

TEST_CASE("past its deadline a search keeps the best fit so far") {
  const Table table = mass_table({block(20, 6, 1)});
  CHECK(Search::run(table, Clock::now()).leader() == nullptr);
  const Report first = Search::run(mass_table({block(4, 6, 1)})),
               report = Search::run(table, Clock::now(), first);
  REQUIRE(statuses_of(report) == Texts{"chosen"});
  CHECK(share_in(block(4, 6, 1), report) > 0.8);
  CHECK(codes_of(report) == Texts{doubt_codes::time_limit_reached});
}

TEST_CASE(
    "metal with a dielectric costs more than either, and an alternative more than its material") {
  const Table table = mass_table({});
  const Problem& problem = table.hypotheses[0]->problem;
  const Survey survey{problem.data, problem.make_model, problem.pixels, {1, std::nullopt}, false};
  const double mixed = survey.made_of({Ingredient::dielectric, Ingredient::metal}).price;
  CHECK(mixed > survey.lossless().price);
  CHECK(mixed > survey.made_of({Ingredient::metal}).price);
  CHECK(survey.with_both_signs(survey.lossless()).price > survey.lossless().price);
}

TEST_CASE("a thin peak is an artefact, and a solid core is not") {
  const Grid grid({0, 32, 0, 32}, 32);
  const Vector body = block(4, 14, 1), haunted = body + block(10, 1, 9);
  CHECK(artefact_share(grid, body + block(8, 4, 4)) == 0);
  CHECK(artefact_share(grid, body + block(8, 4, 4), 2) > tolerated_artefacts);
  CHECK(artefact_share(grid, haunted) > tolerated_artefacts);
  CHECK(delete_artefacts(grid, haunted) == body - block(9, 3, 1));
}

TEST_CASE("a doubt that names a cause silences the later ones that guess at it, and no others") {
  namespace codes = doubt_codes;
  Texts told;
  Verdict verdict([&](const Doubt& doubt) { told.push_back(doubt.code); });
  verdict.add(
      {{codes::not_reciprocal, ""}, {codes::antenna_errors, ""}, {codes::wrong_convention, ""}});
  // A silenced doubt silences nothing itself.
  verdict.add({{codes::bad_samples, ""},
               {codes::contrast_below_q_min, ""},
               {codes::poor_fit, ""},
               {codes::rival_fit, ""}});
  CHECK(told ==
        Texts{codes::not_reciprocal, codes::antenna_errors, codes::bad_samples, codes::poor_fit});
}
