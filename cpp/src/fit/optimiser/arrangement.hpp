// Some homogeneous bodies as one vector of parameters, with their image and its derivatives.
#pragma once

#include "fit/optimiser/body.hpp"
#include "fit/problem/prior.hpp"
#include "runtime/numbers.hpp"

namespace monoscat {

/// The parameters are those of each body, and then each one's mixture, which has a number for every
/// channel but the first. For absorption that is the angle of the contrast to the real axis. For
/// any other channel it is the ratio of its value to the contrast. A body may lie in one of the
/// other sign, whose material it then replaces.
class Arrangement {
public:
  /// The blobs of an image as bodies. Unset if there are none, or too many.
  static std::optional<Arrangement> find(const Grid& grid, const Prior& prior, const Vector& x);
  Arrangement moved(const Vector& step) const;

  /// The lower bounds of the parameters.
  Vector lowest() const;
  Vector highest() const;
  /// See Body.
  Vector precisions() const;
  Vector sample(const Grid& pixels) const;
  bool has_inner_bodies() const;
  /// Whether each inner body still lies in the one around it.
  bool keeps_nesting() const;

  Vector parameters, x;
  /// The cells that the bodies touch.
  Cells cells;
  /// By entry of those cells, and by parameter.
  Matrix derivatives;

private:
  Arrangement(Grid grid, Prior prior, std::vector<Body> bodies, std::vector<Index> parents,
              const Matrix& mixtures);

  Index each() const { return bodies_[0].parameters.size(); }
  Index mixture_size() const { return length(prior_.limits) - 1; }
  /// Where a body's mixture starts in the parameters.
  Index mixture_of(Index body) const { return each() * length(bodies_) + body * mixture_size(); }
  /// A body's value in each channel, over its contrast.
  Vector shares(Index body) const;
  /// What the body holds, less what it replaces.
  Vector jump(Index body) const;
  /// The derivatives of what it holds, by channel and by every parameter.
  Matrix material_rates(Index body) const;
  void render();

  Grid grid_;
  Prior prior_;
  std::vector<Body> bodies_;
  /// The body around each, or -1.
  std::vector<Index> parents_;
};

} // namespace monoscat
