// What `reconstruct` is asked to do. Every default is valid.
#pragma once

#include <monoscat/forward/model.hpp>
#include <monoscat/linear/convex.hpp>
#include <monoscat/linear/linearization.hpp>
#include <optional>

namespace monoscat {

enum class Method : std::uint8_t { monotonicity, bounds, tikhonov, factorization, refined, probe };

/// For the paper's method and its relatives.
struct LinearSettings {
  /// For monotonicity, bounds and tikhonov.
  Linearization linearization = Linearization::born;
  /// The weight of the Frobenius norm, or of Tikhonov's penalty. The default is the noise level,
  /// with the factor that docs/method.md gives to free it of the unit of length.
  std::optional<double> alpha = std::nullopt;
  /// As in PlanSettings. The method probe takes none.
  std::optional<Index> modes = std::nullopt;
  ConvexSettings convex = {};
  /// Replaces the native solver of the monotonicity method.
  std::function<ConvexSolution(const ConvexProgram&)> solver = nullptr;
};

/// An image to start from, with one value a pixel.
struct StartImage {
  ComplexVector contrast;
  /// The pixels of metal. Empty means none.
  Mask conducting = {};
};

/// For `refined`: a bounded, edge-preserving fit of the full scattering model. Unlike the paper's
/// method, it solves forward problems and can stop in a local minimum.
struct FitSettings {
  /// The contrast farthest from zero, with the sign of q_min.
  std::optional<double> q_max = std::nullopt;
  /// The contrast may have either sign. Only the magnitudes of q_min and q_max count then.
  bool both_signs = false;
  /// Whether the contrast has an imaginary part. By default the data decide.
  std::optional<bool> absorbing = std::nullopt;
  /// Given, it is the only start.
  std::optional<StartImage> start = std::nullopt;
  /// Only the magnitude of the total field counts. The direct wave is the data's reference, or else
  /// that of the stated antennas.
  bool magnitude_only = false;
  /// In seconds from the call. The search then ends with its best fit so far, and the doubt
  /// `time_limit_reached`. The examination of the data is not cut short.
  std::optional<double> time_limit = std::nullopt;
  /// Adds error bars, whose random draws the seed fixes. Neither changes the image or its doubts.
  bool uncertainty = false;
  std::uint64_t seed = 0;
  /// Replaces the library's forward solvers.
  ModelFactory model = nullptr;
};

struct Settings {
  /// The contrast nearest to zero, with its sign. Only `refined` can do without: with 0, the data
  /// decide it and the signs.
  double q_min = 0;
  /// Unset, it is chosen by method_of().
  std::optional<Method> method = std::nullopt;
  LinearSettings linear = {};
  FitSettings fit = {};
  /// Where the region is estimated: one count for every axis, or one each. The default is 32 in 2D
  /// and 16 in 3D.
  std::vector<Index> pixels = {};

  /// The object without flaws. The image, q_min and q_max are then of the change of its contrast.
  /// To keep its fields for a series of measurements, give it to a Plan instead.
  std::optional<KnownObject> known = std::nullopt;
  /// Samples of that object, taken as the data were, at each of their wave numbers. By default they
  /// are simulated.
  std::vector<Measurement> baseline = {};

  /// Told each doubt on the caller's thread. It hears of the data before a long or failed solve.
  std::function<void(const Doubt&)> on_doubt = nullptr;
  /// Told the misfit at each step of a fit, on the caller's thread.
  std::function<void(double)> on_misfit = nullptr;
};

/// The method that is set. The default is `refined`, or the paper's `monotonicity` if any of the
/// linear settings differs from its default.
MONOSCAT_API Method method_of(const Settings& settings);

} // namespace monoscat
