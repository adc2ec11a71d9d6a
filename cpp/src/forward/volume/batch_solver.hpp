// The volume solver for wide, weak media, with TM waves in the uniform background. It works in
// single precision, factorises once for all waves, and holds only as many of their fields as its
// memory allows.
#pragma once

#include "forward/volume/green.hpp"
#include "forward/volume/waves.hpp"

namespace monoscat {

class BatchSolver final : public ForwardModel {
public:
  /// The contrast lies in these cells of the grid. The fields may take so many bytes.
  BatchSolver(const Grid& grid, const Mask& cells, const Experiment& experiment,
              double field_bytes);

  /// What a solve takes beside its fields, and what those of one wave take.
  static double working_bytes(const Grid& grid);
  static double wave_bytes(const Grid& grid);
  /// With fewer waves at once, solving them again would take nearly all the time.
  static constexpr Index least_batch = 32;

  /// Throws SolverError if the medium is too strong.
  Streamed stream(const ComplexVector& contrast, const std::vector<Index>& chosen_sources,
                  const Weighing& weigh) const override;

private:
  const Grid& grid() const { return green_.grid(); }

  /// The fields of consecutive waves, with a row for each cell.
  struct Batch {
    Index first = -1, count = 0;
    bool solved = false;
    SingleMatrix incident = {}, total = {};
  };
  class Medium;

  void load(const Medium& medium, Index first, Batch& batch) const;
  /// Visits each pair of batches once, the earlier first.
  void for_each_pair(const Medium& medium,
                     const std::function<void(const Batch&, const Batch&)>& visit) const;

  Green green_;
  Link link_;
  Convolution convolution_;
  Waves waves_;
  /// The first few waves, which are unlike each other.
  Bundle<float> probe_;
  Index batch_size_;
  /// Kept between calls, for their incident fields.
  mutable std::array<Batch, 2> batches_;
};

} // namespace monoscat
