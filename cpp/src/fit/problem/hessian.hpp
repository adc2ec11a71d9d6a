// The Gauss-Newton Hessian Re(J^H J) on a window of cells, channel after channel. It is never
// formed: a product with it costs two matrix products in single precision for each measurement.
#pragma once

#include "fit/problem/likelihood.hpp"
#include "forward/model.hpp"

namespace monoscat {

class Hessian {
  /// The receivers, or the conjugates of the sources.
  struct Side {
    Side() = default;
    Side(const Sensitivity& sensitivity, bool sources, const Vector& shares);
    /// From the values of the rows of `fields` to those of the antennas. gather() is the adjoint.
    SingleMatrix spread(const SingleMatrix& values) const;
    SingleMatrix gather(const SingleMatrix& values) const;
    /// gather(spread(values)) where no sample is missing, at a cost that the antennas do not raise.
    SingleMatrix round_trip(const SingleMatrix& values) const;

    /// A column for each site. The rows are waves, or the antennas if those are as few.
    SingleMatrix fields;
    /// From those rows to the antennas; empty if they are the same.
    SingleMatrix antennas;
    /// The rough matrix's inner product of two columns.
    SingleMatrix metric;
    /// The inner products of each site's column with those of its own cell.
    ComplexMatrix overlaps;
  };

public:
  /// The term of one measurement.
  struct Part {
    Part() = default;
    /// `mask` has 1 where there is a sample. The curvature is that of the likelihood.
    Part(const Sensitivity& sensitivity, const Matrix& mask, Curvature likelihood);

    /// J change, between the rows of both sides.
    SingleMatrix react(const Vector& change) const;
    /// Keeps of that what the samples show.
    SingleMatrix weigh(const SingleMatrix& reactions) const;
    Vector rough_diagonal() const;
    Index cells() const { return rates.rows() / sites_a_cell; }

    Side receivers, sources;
    ComplexMatrix rates;
    Index sites_a_cell = 1;
    Curvature curvature;
  };

  explicit Hessian(std::vector<Part> parts);

  Index size() const { return diagonal_.size(); }
  Vector operator*(const Vector& change) const;
  /// directions^T this directions. Cheap where they are sparse.
  Matrix congruence(const Matrix& directions) const;

  /// These two are of a matrix near this one, which spreads missing samples over all and ignores
  /// the curvature. A row of that costs little.
  const Vector& rough_diagonal() const { return diagonal_; }
  Matrix rough_rows(const Cells& places) const;

private:
  std::vector<Part> parts_;
  Vector diagonal_;
};

} // namespace monoscat
