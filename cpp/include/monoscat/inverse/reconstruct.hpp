// From data to a support in one call.
#pragma once

#include <cstdint>
#include <monoscat/inverse/convex.hpp>
#include <monoscat/inverse/linearization.hpp>
#include <monoscat/inverse/refine.hpp>

namespace monoscat {

enum class Method : std::uint8_t { monotonicity, bounds, tikhonov, factorization, refined };

struct Settings {
  /// The contrast nearest to zero, with its sign. Required.
  double q_min = 0;
  Method method = Method::monotonicity;
  /// For monotonicity, bounds and tikhonov.
  Linearization linearization = Linearization::born;
  /// The weight of the Frobenius norm, or of Tikhonov's penalty. The default is the noise level.
  std::optional<double> alpha;
  /// Of a ball known to hold the scatterer, to judge the directions by. The default holds the
  /// region.
  std::optional<double> radius;
  ConvexSettings convex;
  /// Replaces the native solver of the monotonicity method.
  std::function<ConvexSolution(const ConvexProgram&)> solver;
  /// For refined: see RefineSettings.
  std::optional<double> q_max;
  std::optional<Vector> start;
  /// For refined: samples to fit in place of the far field, which then only feeds the convex stage.
  std::vector<Measurement> measurements;
};

struct Result {
  Vector image;
  Mask support;
  /// With the sign of q_min. Empty unless the method computes the bounds.
  Vector beta;
  /// The share of the data that the image does not explain, for methods that estimate the contrast.
  std::optional<double> misfit;
  /// Of the program for |q_min|, with V negated for negative contrast.
  std::optional<ConvexSolution> convex;
  std::optional<Refinement> refinement;
  /// Reasons to distrust the image. Show them to the user.
  std::vector<std::string> warnings;
};

MONOSCAT_API Result reconstruct(const FarField& data, const Plan& plan, const Settings& settings,
                                const Progress& progress = {});
MONOSCAT_API Result reconstruct(const FarField& data, const Grid& grid, const Settings& settings,
                                const Progress& progress = {});

/// The program that the monotonicity method solves, for |q_min|.
MONOSCAT_API ConvexProgram convex_program(const FarField& data, const Plan& plan,
                                          const Settings& settings, const Progress& progress = {});

/// The directions that resolve a ball of this radius: 2 k R in 2D, and (k R)^2 in 3D.
MONOSCAT_API Index required_directions(double k, double radius, int dimension);

} // namespace monoscat
