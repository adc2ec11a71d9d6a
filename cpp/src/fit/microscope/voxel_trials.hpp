// The fits of one sinogram, and the choice of the prior that suits its object.
#pragma once

#include "fit/microscope/sketch.hpp"
#include "runtime/progress.hpp"

#include <monoscat/result.hpp>
#include <monoscat/settings.hpp>

namespace monoscat {

struct SinogramTask {
  const Holograms& data;
  const Sinogram& stated;
  const Settings& settings;
  /// The cells are aligned with its pixels.
  std::optional<Grid> grid;
  Deadline deadline;

  bool out_of_time() const { return deadline && Clock::now() > *deadline; }
  FittedParts fitted_parts() const { return fitted_parts_of(data, stated.center.has_value()); }
};

/// A fit under one reading.
struct ReadFit {
  /// With the detector where the fit began.
  ViewReading start;
  VoxelFit fit;
  /// The fit's row among the candidates.
  std::size_t row = 0;

  /// With the detector as it was fitted.
  ViewReading reading() const;
  double misfit() const { return fit.sums().misfit(); }
  /// Whether the residual is slight, white noise, so that no other reading or material can do
  /// better.
  bool reaches_noise() const;
  /// Whether its misfit is so much lower that its richer or other model is called for.
  bool clearly_beats(const ReadFit& other) const;
};

/// Makes the fits of one task, and keeps the table of them.
class VoxelTrials {
public:
  explicit VoxelTrials(const SinogramTask& task) : task_(task) {}

  /// A few steps with the plain prior. The other sign and absorption join if the views call for
  /// them.
  ReadFit begin(const Sketch& sketch);
  /// Chooses between sharp and graded edges, and steps until the image rests.
  void finish(ReadFit& leader);

  const SinogramTask& task() const { return task_; }
  /// The pixels that the first fit needed. All others take the same, so that their misfits compare.
  const Holograms& views() const { return views_; }
  /// The leader first, and then the others by their misfits.
  std::vector<Candidate> candidates(const ReadFit& leader) const;

private:
  /// Steps, measures, and enters the fit into the table.
  void run(ReadFit& trial, int most_steps, const char* stage);
  /// Takes the fit with this change if that explains the views clearly better.
  void try_material(ReadFit& leader, const std::function<void(VoxelFit&)>& change);

  const SinogramTask& task_;
  Holograms views_;
  std::vector<Candidate> rows_;
};

} // namespace monoscat
