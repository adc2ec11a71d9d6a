// From data to a support in one call.
#pragma once

#include <cstdint>
#include <monoscat/linear/convex.hpp>
#include <monoscat/linear/linearization.hpp>
#include <monoscat/result.hpp>
#include <monoscat/rig/rig.hpp>

namespace monoscat {

enum class Method : std::uint8_t { monotonicity, bounds, tikhonov, factorization, refined, probe };

struct Settings {
  /// The contrast nearest to zero, with its sign. Only `refined` can do without: with 0, the data
  /// decide it and the signs.
  double q_min = 0;
  /// Unset, it is chosen by method_of().
  std::optional<Method> method = std::nullopt;
  /// For monotonicity, bounds and tikhonov.
  Linearization linearization = Linearization::born;
  /// The weight of the Frobenius norm, or of Tikhonov's penalty. The default is the noise level,
  /// with the factor that docs/method.md gives to free it of the unit of length.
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
  /// For refined: samples to fit as they are, unexamined. The data then only feed the convex stage.
  std::vector<Measurement> measurements;
  /// Where the region is estimated: one count for every axis, or one each. The default is 32 in 2D
  /// and 16 in 3D.
  std::vector<Index> pixels = {};
  /// Told each doubt as it arises, on the caller's thread: before a long solve, or a failed one.
  std::function<void(const Doubt&)> on_doubt = nullptr;
  /// For refined: see RefineSettings.
  bool both_signs = false;
  std::optional<bool> absorbing = std::nullopt;
  /// The object without flaws. The image, q_min and q_max are then of the change of its contrast.
  /// To keep its fields for a series of measurements, give it to a Plan instead.
  std::optional<KnownObject> known = std::nullopt;
  /// Samples of that object, taken as the data were, at each of their wave numbers. By default they
  /// are simulated.
  std::vector<Measurement> baseline = {};
  /// For all but refined and probe: see PlanSettings.
  std::optional<Index> modes = std::nullopt;
  /// For refined: see RefineSettings. The time counts from the call, but only fits are cut short.
  Vector start_absorption = {};
  Mask start_conducting = {};
  std::optional<double> time_limit = std::nullopt;
  /// For refined: only the magnitude of the total field counts. The direct wave is the data's
  /// reference, or else that of the stated antennas.
  bool magnitude_only = false;
  /// For refined: told the misfit at each step of a fit, on the caller's thread.
  std::function<void(double)> on_misfit = nullptr;
  /// For refined: see RefineSettings. The error bars are in the result's refinement.
  bool uncertainty = false;
  std::uint64_t seed = 0;
};

/// The method that is set. The default is `refined`, or the paper's `monotonicity` if a setting is
/// given that only the linear methods take: linearization, alpha, convex, solver or modes.
MONOSCAT_API Method method_of(const Settings& settings);

struct Result {
  /// For probe, the radii of probe.hpp.
  Vector image;
  Mask support;
  /// With the sign of q_min. Empty unless the method computes the bounds.
  Vector beta;
  /// The share of the data that the image does not explain, for methods that estimate the contrast.
  std::optional<double> misfit;
  /// Of the program for |q_min|, with V negated for negative contrast.
  std::optional<ConvexSolution> convex;
  std::optional<Refinement> refinement;
  /// The texts of `doubts`.
  std::vector<std::string> warnings;
  /// Reasons to distrust the image. Show them to the user.
  std::vector<Doubt> doubts = {};
  /// That of the image. `reconstruct` always sets it.
  std::optional<Grid> grid = std::nullopt;
  /// The one used, at the lowest wave number.
  double noise_level = 0;
  /// The one used, for the methods that have it.
  std::optional<double> alpha = std::nullopt;
  /// How well the far field fits the samples, where it was completed from them.
  std::optional<double> completion_misfit = std::nullopt;
  /// What `misfit` compares, from the lowest wave number up. A linear method has the far field, or
  /// the phase matrix, with the weights of its directions.
  std::vector<SampleFit> sample_fits = {};
  /// For refined: see Refinement.
  Vector absorption = {};
  Mask conducting = {};
  /// What each measurement was multiplied by, from the lowest wave number up. Empty if every factor
  /// was known.
  std::vector<Complex> factors = {};
  /// How many the data were projected on.
  std::optional<Index> modes = std::nullopt;
  /// For people: findings and advice that are no reason for doubt.
  std::vector<std::string> notes = {};
  /// As they were fitted, from the lowest wave number up. Empty without Calibration::antennas.
  std::vector<Rig> antennas = {};
  /// The estimated noise as a share of the signal: the root mean square over the measurements.
  double relative_noise = 0;
  /// The next four need a method that estimates the contrast, and data with a WaveKind. With a
  /// known object they are those of the flawed one. In metal the conductivity is infinite, and the
  /// others are NaN. These two are relative and in S/m, with a column for each measurement.
  Matrix permittivity = {}, conductivity = {};
  /// In m/s and in dB/cm/MHz.
  Vector speed = {}, attenuation = {};
  /// For probe: its radii with the pixels cut finer where that is quick, for guaranteed_region.
  Vector fine_radii = {};
};

/// Examines each measurement, estimates the noise where it is unknown, and makes the image. Only
/// `refined` takes more than one. A plan is for the lowest wave number.
MONOSCAT_API Result reconstruct(const std::vector<Measurement>& data, const Grid& grid,
                                const Settings& settings, const Progress& progress = {});
MONOSCAT_API Result reconstruct(const std::vector<Measurement>& data, const Plan& plan,
                                const Settings& settings, const Progress& progress = {});
/// The same, on the square or cube around the scatterer's estimated radius, or around the known
/// object.
MONOSCAT_API Result reconstruct(const std::vector<Measurement>& data, const Settings& settings,
                                const Progress& progress = {});

/// The same, for one complete far field.
MONOSCAT_API Result reconstruct(const FarField& data, const Plan& plan, const Settings& settings,
                                const Progress& progress = {});
MONOSCAT_API Result reconstruct(const FarField& data, const Grid& grid, const Settings& settings,
                                const Progress& progress = {});

/// The program that the monotonicity method solves, for |q_min|. The data are not examined.
MONOSCAT_API ConvexProgram convex_program(const FarField& data, const Plan& plan,
                                          const Settings& settings, const Progress& progress = {});
/// The same, for samples of any kind, which are completed on the plan's directions. It is no
/// overload, so that callers can take the address of the other.
MONOSCAT_API ConvexProgram convex_program_of_samples(const Measurement& data, const Plan& plan,
                                                     const Settings& settings,
                                                     const Progress& progress = {});

} // namespace monoscat
