// The fit of a wide, weak object in 2D, by proximal quasi-Newton steps: J. Lee, Y. Sun and M.
// Saunders, SIAM J. Optim. 24 (2014) 1420. Each step takes one solve of the wave equation.
#pragma once

#include "fit/problem/problem.hpp"
#include "fit/uncertainty/posterior.hpp"
#include "fit/wide/proximal_step.hpp"
#include "fit/wide/wide_samples.hpp"

namespace monoscat {

class WideFit {
public:
  /// The problem gives the law, which must be linear, the limits, the model and the region. The
  /// start is on any grid of that region. No data count yet.
  WideFit(Problem problem, std::vector<Measurement> data, const Grid& grid, const Filling& start);

  /// Fits the lowest so many measurements, until a step promises less than this share of the cost.
  void descend(Index sets, double least_gain);
  /// The same samples, calibrated anew.
  void replace(std::vector<Measurement> data);
  /// Goes on with another law, from the image nearest to the present one.
  void adopt(Problem problem);
  /// A sharp image has finer cells, and a penalty that keeps its edges steep and the rest flat.
  void set_sharp(bool sharp);

  /// Whether bodies with sharp edges, fitted to the lower spatial frequencies of the data, predict
  /// the higher ones. Graded or textured tissue does not.
  bool shows_sharp_edges() const;
  /// The share by which the cost would rise without the channels of this kind.
  double worth_of(Ingredient ingredient) const;

  const Problem& problem() const { return problem_; }
  /// The cost and the samples are those of the data that count so far.
  double cost() const { return state_.cost; }
  const std::vector<ComplexMatrix>& samples() const { return state_.samples; }
  /// Whether the cost is within the errors of the model itself.
  bool is_exact() const;
  bool is_sharp() const { return sharp_; }
  bool has_begun() const { return !history_.empty(); }

  /// Within the limits, and compared with all the data.
  Fit result();
  /// The unknowns of such a result, at the centres of the problem's pixels.
  Vector on_pixels(const Fit& fit) const;
  /// About such a result. Null if that is empty.
  std::shared_ptr<Posterior> posterior(const Fit& fit) const;

private:
  struct State {
    Planes x;
    double cost = 0, squared_misfit = 0;
    Planes gradient = {};
    std::vector<ComplexMatrix> samples = {};
  };

  State evaluate(Planes x, Index sets, bool with_gradient);
  void take_last_step();
  /// Makes the padded grid, the state and the Hessian those of the present data, law and penalty.
  void prepare();
  /// The Hessian of the cost, with each coverage raised to this share of its mean.
  Symbol symbol(double least_share) const;
  /// The cost of the errors of one sample.
  double sample_variance() const;
  EdgePenalty penalty(bool sharp) const;

  Problem problem_;
  std::vector<Measurement> data_;
  /// Each is made when it first counts.
  std::deque<WideSamples> samples_;
  Interior interior_;
  Index sets_ = 0;
  bool sharp_ = false;
  PaddedGrid padded_grid_;
  State state_;
  /// The image after a step that promised too little for a solve of its own. It may be empty.
  Planes last_step_;
  /// What the last step took off the cost and the penalty.
  double last_gain_ = infinity;
  SecantHessian hessian_;
  ProximalStep step_;
  /// Whether the state's cost is that of the present data, and the Hessian too.
  bool evaluated_ = false, prepared_ = false;
  std::vector<double> history_;
};

} // namespace monoscat
