// Sparse elimination on a lattice by nested dissection: A. George, SIAM J. Numer. Anal. 10 (1973)
// 345, with the dense fronts of I. Duff and J. Reid, ACM Trans. Math. Softw. 9 (1983) 302.
#pragma once

#include "linalg/dense.hpp"
#include "linalg/front.hpp"
#include "linalg/lattice.hpp"

namespace monoscat {

/// The factors, in single precision, of a matrix that joins each point to those that touch it.
/// Pivots are sought only within a front, so they serve as a preconditioner and no more.
class Dissection {
public:
  /// `stencils` has a column for each point, with its row's entries in the order of the offsets.
  Dissection(int dimension, const Steps& size, const SingleMatrix& stencils);

  struct Cost {
    /// Complex products to factorise, the entries moved in doing so, and those kept.
    double products, moved, kept;
    /// The entries of the fronts that are open at once, for one thread.
    double open;
  };
  static Cost cost(const Steps& size);

  /// In place.
  void solve(Bundle<float>& values) const;

private:
  struct Piece;
  /// A separator, or a whole small piece, with the points around that piece.
  struct Front {
    /// `equations` are the pivots' rows, in the order of elimination.
    std::vector<int> pivots, equations, border;
    std::vector<int> children;
    /// The whole matrix, until the parent has taken its corner.
    RowBlocks open;
    RowBlocks forward, backward;
  };

  /// Appends the fronts of a piece, children first. Those of each piece at `depth` 0 make one task.
  int divide(const Piece& piece, int depth, std::vector<std::pair<int, int>>& tasks);
  void eliminate(Front& front, const SingleMatrix& stencils, std::vector<int>& places);

  int dimension_;
  Steps size_;
  std::vector<Front> fronts_;
  Index widest_ = 0;
};

} // namespace monoscat
