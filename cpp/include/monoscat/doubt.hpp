// Reasons to distrust a result.
#pragma once

#include <string>

namespace monoscat {

struct Doubt {
  /// One of `doubt_codes`. A code keeps its spelling and its meaning in every release.
  std::string code;
  /// For people: the cause and what to try. Its wording may change.
  std::string text;
};

namespace doubt_codes {

// Doubts about the data.
inline constexpr const char* wrong_convention = "wrong_convention";
inline constexpr const char* convention_corrected = "convention_corrected";
inline constexpr const char* host_mismatch = "host_mismatch";
inline constexpr const char* reference_not_empty = "reference_not_empty";
inline constexpr const char* samples_unexplained = "samples_unexplained";
inline constexpr const char* not_reciprocal = "not_reciprocal";
inline constexpr const char* energy_not_conserved = "energy_not_conserved";
inline constexpr const char* absorbing_scatterer = "absorbing_scatterer";
inline constexpr const char* noise_level_contradicted = "noise_level_contradicted";
inline constexpr const char* scatterer_undersampled = "scatterer_undersampled";
inline constexpr const char* limited_aperture = "limited_aperture";
inline constexpr const char* convention_unconfirmed = "convention_unconfirmed";
inline constexpr const char* polarization_assumed = "polarization_assumed";
inline constexpr const char* bad_samples = "bad_samples";
inline constexpr const char* real_samples = "real_samples";
inline constexpr const char* direct_wave = "direct_wave";
inline constexpr const char* antenna_errors = "antenna_errors";

// Doubts about the settings.
inline constexpr const char* ignored_argument = "ignored_argument";
inline constexpr const char* outside_region = "outside_region";
inline constexpr const char* region_undersampled = "region_undersampled";
inline constexpr const char* sign_contradicted = "sign_contradicted";
inline constexpr const char* region_unresolved = "region_unresolved";
inline constexpr const char* outside_theory = "outside_theory";
inline constexpr const char* baseline_mismatch = "baseline_mismatch";

// Doubts about the image.
inline constexpr const char* change_too_large = "change_too_large";
inline constexpr const char* inaccurate_solver = "inaccurate_solver";
inline constexpr const char* poor_linear_fit = "poor_linear_fit";
inline constexpr const char* phase_near_cycle = "phase_near_cycle";
inline constexpr const char* noisy_indicator = "noisy_indicator";
inline constexpr const char* poor_fit = "poor_fit";
inline constexpr const char* extreme_values = "extreme_values";
inline constexpr const char* rival_fit = "rival_fit";
inline constexpr const char* unstable_fit = "unstable_fit";
inline constexpr const char* image_undetermined = "image_undetermined";
inline constexpr const char* contrast_below_q_min = "contrast_below_q_min";
inline constexpr const char* both_signs_needed = "both_signs_needed";
inline constexpr const char* collapsed_fit = "collapsed_fit";
inline constexpr const char* empty_support = "empty_support";
inline constexpr const char* factor_undetermined = "factor_undetermined";
inline constexpr const char* time_limit_reached = "time_limit_reached";

// Doubts about scenes and simulations.
inline constexpr const char* curve_smoothed = "curve_smoothed";
inline constexpr const char* curve_open = "curve_open";
inline constexpr const char* inaccurate_simulation = "inaccurate_simulation";

// Doubts about files and studies, which only the Python package handles.
inline constexpr const char* repeated_angle_dropped = "repeated_angle_dropped";
inline constexpr const char* angles_assumed = "angles_assumed";
inline constexpr const char* unfinished_line = "unfinished_line";
inline constexpr const char* traces_wrapped = "traces_wrapped";
inline constexpr const char* traces_clipped = "traces_clipped";
inline constexpr const char* traces_cut = "traces_cut";
inline constexpr const char* no_signal = "no_signal";
inline constexpr const char* cases_failed = "cases_failed";
inline constexpr const char* unrecorded = "unrecorded";

} // namespace doubt_codes
} // namespace monoscat
