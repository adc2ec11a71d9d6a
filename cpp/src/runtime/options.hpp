// The options that messages advise, each in the spelling of whoever called the library.
#pragma once

#include <iosfwd>

namespace monoscat {

struct Option {
  const char* in_cpp;
  /// For the Python package and its command line.
  const char* in_package;
};

std::ostream& operator<<(std::ostream& text, const Option& option);

/// The Python extension has its own copy of the library, and calls this when it is imported.
void spell_options_for_package();

namespace options {

inline constexpr Option both_signs{"Settings::fit.both_signs = true",
                                   "--both-signs, or both_signs=True"};
inline constexpr Option not_absorbing{"Settings::fit.absorbing = false", "--no-absorbing"};
inline constexpr Option memory{"set_memory_limit", "--memory, or set_memory_limit"};
inline constexpr Option modes{"Settings::linear.modes", "--modes"};
inline constexpr Option automatic_modes{"Settings::linear.modes = automatic_modes",
                                        "--modes auto, or modes=\"auto\""};
inline constexpr Option te{"Measurement::polarization = Polarization::te", "--polarization te"};
inline constexpr Option polarization{"Measurement::polarization and certain.polarization",
                                     "--polarization te or tm"};
inline constexpr Option equal_density{"Measurement::certain.equal_density = true",
                                      "--equal-density, or data.equal_density = True"};
inline constexpr Option noise_level{"Measurement::noise.level", "--noise-level"};
inline constexpr Option keep_bad_samples{"Measurement::certain.every_sample = true",
                                         "--keep-bad-samples"};
inline constexpr Option fitted_factor{"Measurement::certain.factor = false", "--calibration fit"};
inline constexpr Option fitted_antennas{"with_calibration and Calibration::antennas",
                                        "--calibration antennas, or calibration = \"antennas\""};
inline constexpr Option magnitude_only{"Settings::fit.magnitude_only = true",
                                       "--magnitude-only, or magnitude_only=True"};
inline constexpr Option total{"by subtract_direct_wave", "with total = true under [samples]"};
inline constexpr Option reference{"by subtract_reference",
                                  "as the [reference] of an experiment file"};
inline constexpr Option positions{"in Ports, with far = false", "in an experiment file"};

inline constexpr Option conjugate{"Conventions::conjugate = true", "--conjugate"};
inline constexpr Option colton_kress{"Conventions::normalization = Normalization::colton_kress",
                                     "--normalization colton-kress"};
inline constexpr Option operator_matrix{
    "Conventions::normalization = Normalization::operator_matrix", "--normalization operator"};
inline constexpr Option source_positions{"Conventions::source_positions = true",
                                         "--source-positions"};
inline constexpr Option relative_receivers{"Conventions::relative_receivers = true",
                                           "--relative-receivers"};
inline constexpr Option clockwise_receivers{"Conventions::clockwise_receivers = true",
                                            "--clockwise-receivers"};
inline constexpr Option clockwise_sources{"Conventions::clockwise_sources = true",
                                          "--clockwise-sources"};
inline constexpr Option conjugate_views{"conjugate Sinogram::values", "--conjugate"};
inline constexpr Option reversed_views{"negate the angles, or the directions across the axis",
                                       "--clockwise-sources"};
/// A value follows each of these two.
inline constexpr Option scale{"Conventions::scale = ", "--scale="};
inline constexpr Option receiver_offset{"Conventions::receiver_offset_degrees = ",
                                        "--receiver-offset-degrees="};
/// What stands between two options, and after the imaginary part of a value.
inline constexpr Option separator{" and ", " "};
inline constexpr Option imaginary_suffix{"i", "j"};

} // namespace options
} // namespace monoscat
