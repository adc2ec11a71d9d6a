// A problem on one model grid: the squared misfit of an image, which is the mean of the
// likelihoods', and the Gauss-Newton model of that. It chains the law, the operator and the
// likelihoods.
#pragma once

#include "fit/problem/hessian.hpp"
#include "fit/problem/problem.hpp"
#include "forward/model.hpp"

namespace monoscat {

class Misfit {
public:
  struct State {
    Vector x;
    SeriesModel::Solutions solutions;
    std::vector<Comparison> comparisons;
    /// The means over the comparisons.
    double squared_misfit = 0, excused = 0;

    /// The misfit that is reported and judged.
    double misfit() const { return std::sqrt(std::max(squared_misfit - excused, 0.0)); }
  };
  /// The squared misfit changes by about 2 gradient.s + s.hessian.s.
  struct Model {
    Vector gradient;
    Hessian hessian;
  };

  Misfit(Problem problem, const Grid& grid);

  const Problem& problem() const { return problem_; }
  const Grid& grid() const { return model_.grid(); }
  const ErrorModel& errors() const { return errors_; }
  /// The misfit that the size of the cells would leave the true image.
  double model_error() const { return model_error_; }

  /// The fields of a `similar` state, if given, are where the solver starts.
  State evaluate(const Vector& x, const State* similar = nullptr) const;
  /// The Model's gradient, on all cells.
  Vector gradient(const State& state) const;
  Model linearize(const State& state, const Cells& cells) const;
  /// Makes the state that of the fit, but for its history.
  void record(const State& state, Fit& fit) const;

private:
  /// The sensitivity of one dataset's weighted samples to x.
  Sensitivity sensitivity(const State& state, Index set, const Cells& cells) const;
  /// On the weighted samples of each dataset, which makes the sum of their squares a mean.
  double set_weight() const;

  Problem problem_;
  SeriesModel model_;
  ErrorModel errors_;
  double model_error_ = 0;
};

} // namespace monoscat
