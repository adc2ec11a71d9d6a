// Scattering by a contrast on a grid, in 2D or 3D, by the Lippmann-Schwinger equation.
#pragma once

#include <memory>
#include <monoscat/doubt.hpp>
#include <monoscat/geometry/grid.hpp>
#include <monoscat/samples/measurement.hpp>

namespace monoscat {

/// A contrast q, constant on each pixel and zero outside the grid.
struct Medium {
  Medium(Grid pixels, ComplexVector q) : grid(std::move(pixels)), contrast(std::move(q)) {}

  Grid grid;
  /// As in Scatterer.
  ComplexVector contrast;
  /// As in Scatterer, and only in 2D. Empty means that of the host.
  Vector density = {};
};

struct VolumeSettings {
  /// The relative residual of the linear solves. The grid sets the discretisation error.
  double tolerance = 1e-10;
  /// Pixels are cut into equal cells until the shortest wavelength spans this many. With 0 they are
  /// cut until the error estimate is below `default_error`, or the size limits allow no more.
  double points_per_wavelength = 0;
  Polarization polarization = Polarization::tm;

  static constexpr double default_error = 0.01;
};

/// The total fields in a medium, from which its far field and that field's derivative follow.
class MONOSCAT_API VolumeSolution {
public:
  VolumeSolution(const Medium& medium, double k, const Directions& directions,
                 const VolumeSettings& settings = {}, const Progress& progress = {});

  /// It carries a doubt if the solver chose the cells, and missed the default error.
  const FarField& far_field() const;
  /// The relative error that the solver's cells leave in u_inf, in the Frobenius norm.
  double error_estimate(const Progress& progress = {}) const;
  /// How many of those cells the shortest wavelength spans.
  double points_per_wavelength() const;
  /// The change of u_inf for a small change of the contrast, one value a pixel. For a change of
  /// the absorption, multiply the result by i.
  ComplexMatrix derivative(const Vector& change, const Progress& progress = {}) const;
  /// The adjoint of derivative() for the inner products a.b and Re trace(A^H B). For the
  /// absorption, pass the samples times -i.
  Vector adjoint(const ComplexMatrix& samples, const Progress& progress = {}) const;

private:
  struct State;
  std::shared_ptr<const State> state_;
};

/// VolumeSolution's far field alone, which carries any doubts.
MONOSCAT_API FarField simulate(const Medium& medium, double k, const Directions& directions,
                               const VolumeSettings& settings = {}, const Progress& progress = {});

struct VolumeSamples {
  Measurement measurement;
  /// These are as in VolumeSolution. The first is set only if it chose the cells.
  std::optional<double> error_estimate;
  double points_per_wavelength;
};

/// The scattered field for any antennas outside the medium's grid. Im k > 0 is a lossy host.
MONOSCAT_API VolumeSamples solve_medium(const Medium& medium, Complex k, const Ports& sources,
                                        const Ports& receivers, const VolumeSettings& settings = {},
                                        const Progress& progress = {});

/// solve_medium's measurement alone, which carries any doubts.
MONOSCAT_API Measurement simulate(const Medium& medium, Complex k, const Ports& sources,
                                  const Ports& receivers, const VolumeSettings& settings = {},
                                  const Progress& progress = {});

} // namespace monoscat
