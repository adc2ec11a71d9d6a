// The objects that could have given the data, as random draws about a fit.
#pragma once

#include "fit/optimiser/finish.hpp"

#include <cstdint>

namespace monoscat {

struct DrawSettings {
  Index count;
  std::uint64_t seed = 0;
  /// Below 1, the draws are those that the same experiment would allow with less noise.
  double noise_factor = 1;
  /// A factor on the random part of each draw.
  double widening = 1;

  /// Independent normal numbers for one draw, with that for their deviation.
  Vector normal(Index size, Index draw) const;
};

class Posterior {
public:
  /// All at the centres of one grid. They must not outlive their posterior.
  struct Draws {
    /// The fit itself, sampled as the draws are.
    Image center;
    /// By number. It may be called from several threads.
    std::function<Image(Index)> drawn;
  };

  virtual ~Posterior() = default;

  /// Takes in more of what the data show, which can only narrow the draws. False once there is no
  /// more.
  virtual bool learn_more() = 0;
  /// A small grid on which to judge the draws. It does not depend on the pixels of the image.
  virtual Grid trial_points() const = 0;
  virtual Draws draws(const Grid& points, const DrawSettings& settings) const = 0;
};

/// Makes so many draws on all threads, and shows them in their order on this one.
void for_each_draw(const Posterior::Draws& draws, Index count,
                   const std::function<void(const Image&)>& visit);

ComplexVector contrast_of(const Image& image);
Mask support_of(const Image& image, double q_min);
/// The relative error of the contrast outside metal, or 1 - IoU of the metal if that is larger.
double error_of(const Image& image, const Image& truth);

} // namespace monoscat
