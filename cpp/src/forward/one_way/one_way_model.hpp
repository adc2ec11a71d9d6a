// A wave marches through the slices of the object, and all that it scatters forward marches on with
// it. Only what is scattered back is left out. This is the beam propagation of M. Feit and J.
// Fleck, Appl. Opt. 17 (1978) 3990, with the obliquity factor of the multi-layer Born model of M.
// Chen, D. Ren, H.-Y. Liu, S. Chowdhury and L. Waller, Optica 7 (2020) 394. It is exact to first
// order in the contrast at every angle.
#pragma once

#include "forward/one_way/voxel_box.hpp"
#include "samples/holograms.hpp"

namespace monoscat {

/// The estimate of the model's error may be this many times too low.
inline constexpr double model_error_margin = 1.5;

/// How far from an object's box, along the detector, its waves still count.
double reach_of_waves(const VoxelBox& box, const Microscope& microscope);

class OneWayModel {
public:
  /// Takes the scattered over the incident field of a view, by column and row. For a gradient it
  /// returns the residual. It is called from several threads.
  using Compare = std::function<SingleMatrix(Index view, const SingleMatrix& scattered)>;
  /// The derivatives of half the squared residual.
  struct Slopes {
    Voxels gradient;
    /// By the place of the first column, and by the distance. The curvatures are never too low.
    Eigen::Array2d by_detector = Eigen::Array2d::Zero(), curvatures = Eigen::Array2d::Zero();
  };

  OneWayModel(VoxelBox box, Microscope microscope);

  const VoxelBox& box() const { return box_; }
  const Microscope& microscope() const { return microscope_; }
  /// What a run with a gradient takes.
  double bytes(Index channels) const;
  /// Moves the detector along its columns, and downstream.
  void move_detector(const Eigen::Array2d& step);

  /// Streams all views. The gradient has so many channels, which may be 0.
  Slopes run(const Voxels& contrast, const Compare& compare, Index channels = 0) const;
  /// An estimate of the relative error of the scattered fields. It costs a few views.
  double error(const Voxels& contrast) const;
  /// Calls visit(spatial frequency along the width, the height and the depth; weight) for each wave
  /// that a view records. For a weak object, the squared norm of the views is the weighted sum of
  /// its squared spectrum.
  void for_each_frequency(const std::function<void(const Eigen::Vector3d&, double)>& visit) const;

private:
  class March;

  Index group_count(Index channels) const;

  VoxelBox box_;
  Microscope microscope_;
  SheetTables sheet_;
  /// Along the columns and the rows: the sheet's frequencies in ascending order, as sines, and
  /// their waves on the pixels.
  std::array<Eigen::ArrayXf, 2> sines_;
  std::array<SingleMatrix, 2> waves_;
};

} // namespace monoscat
