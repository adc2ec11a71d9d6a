// Parameters of the rig that are not quite known, and so can take up part of a residual. They are
// eliminated as in G. Golub and V. Pereyra, SIAM J. Numer. Anal. 10 (1973) 413.
#pragma once

#include "linalg/dense.hpp"

#include <optional>

namespace monoscat {

/// The derivatives of complex samples by real parameters, of which each sample feels only a few.
class SampleDerivatives {
public:
  explicit SampleDerivatives(Index parameters) : parameters_(parameters) {}

  /// To the present sample. A parameter may come up twice.
  void add(Index parameter, Complex rate) { entries_.push_back({parameter, rate}); }
  void next_sample() { ends_.push_back(entries_.size()); }

  Index parameters() const { return parameters_; }
  /// One value a sample, in the order of their matrix.
  ComplexVector apply(const Vector& change) const;
  /// For the inner product Re(a^H b), with these factors on the samples. 0 leaves one out.
  Vector adjoint(const ComplexMatrix& samples, const Matrix& weights) const;
  /// Re(J^H diag(weights) J).
  Matrix normal(const Matrix& weights) const;

private:
  struct Entry {
    Index parameter;
    Complex rate;
  };
  template <class Visit> void for_each_entry(Index sample, const Visit& visit) const {
    for (std::size_t i = ends_[sample]; i < ends_[sample + 1]; ++i) visit(entries_[i]);
  }

  Index parameters_;
  std::vector<Entry> entries_;
  std::vector<std::size_t> ends_ = {0};
};

struct Nuisance {
  SampleDerivatives derivatives;
  /// A change s of the parameters costs s.precision.s, where a sample's error e costs |e|^2 over
  /// its variance.
  Matrix precision;
};

/// One complex gain for this whole field, which is zero where there is no sample.
Nuisance common_factor(const ComplexMatrix& field, double spread);

/// Keeps the parameters from scaling this field as a whole by more than `spread`. Without a direct
/// wave to fix that factor, they could stand in for the whole object.
void hold_common_factor(Nuisance& nuisance, const ComplexMatrix& field, const Matrix& measured,
                        double spread);

/// For each measurement of a series, or empty for none.
using Nuisances = std::vector<std::optional<Nuisance>>;

/// The change of the parameters that best explains a residual.
class NuisanceFit {
public:
  /// Residuals are those of the samples times `scales`, which is 0 where there is none. `noise` is
  /// the root mean square of their random errors.
  NuisanceFit(const Nuisance& nuisance, Matrix scales, double noise);

  Vector change_for(const ComplexMatrix& residual) const;
  /// What a change does to the samples themselves.
  ComplexMatrix effect_of(const Vector& change) const;
  /// The residual less what that change explains. Its inner product with the residual is the least
  /// squared misfit, with the change's cost.
  ComplexMatrix rest_of(const ComplexMatrix& residual) const;

private:
  SampleDerivatives derivatives_;
  Matrix scales_;
  Cholesky factor_;
};

} // namespace monoscat
