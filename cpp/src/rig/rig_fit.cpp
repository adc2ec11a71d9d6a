// The wave numbers share only the shifts, so the others' unknowns are eliminated one by one.
#include "rig/rig_fit.hpp"

#include "rig/echoes.hpp"
#include "runtime/progress.hpp"
#include "samples/direct_wave.hpp"
#include <algorithm>
#include <iterator>

namespace monoscat {
namespace {

constexpr int max_steps = 40;
constexpr double first_damping = 1e-4, least_damping = 1e-11, damping_factor = 8;
constexpr int max_proposals = 7;
/// A step that lowers the cost by less than this for each sample ends the fit.
constexpr double stalled_gain = 2e-3;
/// The fit ends if, at its present pace, its goal is more than this many steps away.
constexpr double hopeless_steps = 10;
/// The precision with which the rig's unseen motions are held at 0.
constexpr double firmly = 1e8;
/// The slope by the wave number is found from a change of this share.
constexpr double probing_share = 1e-6;

ComplexMatrix where_counted(const ComplexMatrix& samples, const Experiment& stated, bool direct) {
  if (!direct) return samples;
  return direct_wave(stated).array().isNaN().select(Complex(std::nan("")), samples);
}

/// The slopes by the places and the patterns leave out the echoes, which only slows a fit.
Slopes empty_slopes(const Experiment& experiment, Complex echo, const Freedom& freedom) {
  Slopes slopes =
      direct_slopes(experiment, direct_wave(experiment), experiment.receivers.patterns.cols() / 2);
  if (freedom.echoes) {
    const Echoes echoes = echoes_in(experiment, echo);
    slopes.samples += echoes.samples;
    slopes.by_echo = echoes.slope;
  }
  if (freedom.speed || freedom.loss) {
    Experiment other = experiment;
    other.k += probing_share * std::abs(other.k);
    ComplexMatrix changed = direct_wave(other);
    if (freedom.echoes) changed += echoes_in(other, echo).samples;
    slopes.by_host = (changed - slopes.samples) / probing_share;
  }
  return slopes;
}

Index free_shifts(const RigLayout& layout, const Freedom& freedom) {
  return freedom.positions ? layout.shift_count() : 0;
}

/// The cost changes by about 2 gradient.s + s.hessian.s, for a step s of one wave number's free
/// unknowns.
struct Quadratic {
  Vector gradient;
  Matrix hessian;
};

/// The cost of some unknowns, and what its quadratics are made from.
class Evaluation {
public:
  Evaluation(const RigLayout& layout, const std::vector<CalibrationRecord>& records,
             RigUnknowns unknowns)
      : layout_(&layout), fit_{std::move(unknowns), 0} {
    Matrix squares = fit_.unknowns.values.cwiseAbs2();
    squares.topRows(layout.shift_count()) /= as_real(layout.set_count());
    fit_.cost = layout.precisions().dot(squares.rowwise().sum()) + firmly * motion().squaredNorm();
    for (const CalibrationRecord& record : records) {
      poll_progress();
      Term term{record.set,
                record.field(layout, fit_.unknowns),
                gains_of(layout.rig(fit_.unknowns, record.set)),
                {},
                {}};
      term.residual = term.gains.cwiseProduct(term.field.samples) - record.samples;
      PairErrors::Judgement judged = record.errors.judge(term.residual);
      fit_.cost += judged.cost;
      term.weights = std::move(judged.weights);
      terms_.push_back(std::move(term));
    }
  }

  const RigFit& fit() const { return fit_; }

  std::vector<Quadratic> quadratics() const {
    const RigUnknowns& unknowns = fit_.unknowns;
    const Cells free = layout_->free(unknowns.freedom);
    Vector precisions = layout_->precisions();
    precisions.head(layout_->shift_count()) /= as_real(layout_->set_count());
    std::vector<Quadratic> sets;
    sets.reserve(layout_->set_count());
    for (Index set = 0; set < layout_->set_count(); ++set)
      sets.push_back({precisions.cwiseProduct(unknowns.values.col(set))(free),
                      Vector(precisions(free)).asDiagonal()});
    if (const Index shifts = free_shifts(*layout_, unknowns.freedom); shifts > 0) {
      const Matrix& unseen = layout_->unseen_motions();
      for (Quadratic& set : sets) {
        const double share = firmly / as_real(length(sets));
        set.gradient.head(shifts) += share * unseen * motion();
        set.hessian.topLeftCorner(shifts, shifts) += share * unseen.lazyProduct(unseen.transpose());
      }
    }
    for (const Term& term : terms_) {
      const SampleDerivatives derivatives =
          layout_->derivatives(unknowns.freedom, term.field, term.gains);
      sets[term.set].gradient += derivatives.adjoint(term.residual, term.weights);
      sets[term.set].hessian += derivatives.normal(term.weights);
    }
    return sets;
  }

private:
  struct Term {
    Index set;
    Slopes field;
    ComplexMatrix gains, residual;
    Matrix weights;
  };

  Vector motion() const {
    return layout_->unseen_motions().transpose() *
           fit_.unknowns.values.col(0).head(layout_->shift_count());
  }

  const RigLayout* layout_;
  RigFit fit_;
  std::vector<Term> terms_;
};

/// A quadratic in the shifts alone, with the other unknowns at their best.
class Elimination {
public:
  Elimination(Quadratic whole, Index shifts, double damping) {
    const Index own = whole.gradient.size() - shifts;
    whole.hessian.diagonal() *= 1 + damping;
    factor_ = Cholesky(whole.hessian.bottomRightCorner(own, own));
    coupling_ = whole.hessian.topRightCorner(shifts, own);
    pull_ = factor_.solve_lower(whole.gradient.tail(own));
    rest = {whole.gradient.head(shifts), whole.hessian.topLeftCorner(shifts, shifts)};
    if (shifts == 0) return;
    divide_by_transpose(coupling_, factor_.lower());
    rest.gradient -= coupling_ * pull_;
    add_product(rest.hessian, coupling_, coupling_, Form::transpose_right, -1);
  }

  /// The step of the other unknowns that goes with one of the shifts.
  Vector follow(const Vector& shifts) const {
    return -factor_.solve_upper(pull_ + coupling_.transpose() * shifts);
  }

  Quadratic rest;

private:
  Cholesky factor_;
  Matrix coupling_;
  Vector pull_;
};

RigUnknowns stepped(const RigLayout& layout, RigUnknowns unknowns,
                    const std::vector<Quadratic>& sets, double damping) {
  const Index shifts = free_shifts(layout, unknowns.freedom);
  std::vector<Elimination> parts;
  Quadratic shared{Vector::Zero(shifts), Matrix::Zero(shifts, shifts)};
  for (const Quadratic& set : sets) {
    const Quadratic& rest = parts.emplace_back(set, shifts, damping).rest;
    shared.gradient += rest.gradient;
    shared.hessian += rest.hessian;
  }
  const Vector moves = shifts > 0 ? Cholesky(shared.hessian).solve(-shared.gradient) : Vector();
  const Cells free = layout.free(unknowns.freedom);
  for (Index set = 0; set < length(sets); ++set) {
    Vector step(length(free));
    step << moves, parts[set].follow(moves);
    unknowns.values(free, set) += step;
  }
  return unknowns;
}

} // namespace

CalibrationRecord::CalibrationRecord(const RigLayout& layout, Index of_set,
                                     const ComplexMatrix& recorded, bool with_direct_wave,
                                     std::shared_ptr<const Response> response)
    : set(of_set), samples(where_counted(recorded, layout.stated(set), with_direct_wave)),
      direct(with_direct_wave), object(std::move(response)), errors(layout.stated(set), samples) {}

Slopes CalibrationRecord::field(const RigLayout& layout, const RigUnknowns& unknowns) const {
  const Experiment experiment = layout.experiment(unknowns, set);
  if (!object) return empty_slopes(experiment, layout.echo(unknowns, set), unknowns.freedom);
  Slopes slopes = object->at(experiment);
  if (direct) slopes += direct_slopes(experiment, direct_wave(experiment), slopes.order);
  return slopes;
}

RigFit fit_rig(const RigLayout& layout, const std::vector<CalibrationRecord>& records,
               RigUnknowns start, double goal) {
  double samples = 0, damping = first_damping;
  for (const CalibrationRecord& record : records)
    samples += as_real(record.samples.array().isFinite().count());
  Evaluation present(layout, records, std::move(start));
  for (int step = 0; step < max_steps && std::isfinite(present.fit().cost); ++step) {
    const std::vector<Quadratic> sets = present.quadratics();
    const double before = present.fit().cost;
    for (int attempt = 0; attempt < max_proposals; ++attempt, damping *= damping_factor) {
      Evaluation trial(layout, records, stepped(layout, present.fit().unknowns, sets, damping));
      if (!(trial.fit().cost < before)) continue;
      present = std::move(trial);
      damping = std::max(damping / damping_factor, least_damping);
      break;
    }
    const double gain = before - present.fit().cost;
    if (gain < stalled_gain * samples ||
        (step > 0 && present.fit().cost - hopeless_steps * gain > goal))
      break;
  }
  return present.fit();
}

double usual_error_of(const RigLayout& layout, const std::vector<CalibrationRecord>& records,
                      const RigUnknowns& unknowns) {
  double worst = 0;
  for (const CalibrationRecord& record : records) {
    const ComplexMatrix model = gains_of(layout.rig(unknowns, record.set))
                                    .cwiseProduct(record.field(layout, unknowns).samples);
    const Matrix shares = (model - record.samples).cwiseQuotient(record.samples).cwiseAbs();
    std::vector<double> errors;
    std::copy_if(shares.data(), shares.data() + shares.size(), std::back_inserter(errors),
                 [](double share) { return !std::isnan(share); });
    worst = std::max(worst, median(std::move(errors)));
  }
  return worst;
}

std::vector<Matrix> precisions_of(const RigLayout& layout,
                                  const std::vector<CalibrationRecord>& records,
                                  const RigUnknowns& unknowns) {
  const Index shifts = free_shifts(layout, unknowns.freedom);
  std::vector<Matrix> precisions, shares;
  Matrix shared = Matrix::Zero(shifts, shifts);
  for (const Quadratic& set : Evaluation(layout, records, unknowns).quadratics()) {
    precisions.push_back(set.hessian);
    shared += shares.emplace_back(Elimination(set, shifts, least_damping).rest.hessian);
  }
  for (Index set = 0; set < length(precisions); ++set)
    precisions[set].topLeftCorner(shifts, shifts) += shared - shares[set];
  return precisions;
}

} // namespace monoscat
