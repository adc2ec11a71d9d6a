// How the unknowns of a fit become the contrast at each frequency.
#pragma once

#include "fit/problem/spectra.hpp"
#include "forward/model.hpp"

namespace monoscat {

/// It acts cell by cell. Each channel is scaled so that 1 is the least value that a body has: q_min
/// for a dielectric, and a full cell for metal.
class MaterialLaw {
public:
  virtual ~MaterialLaw() = default;

  /// What each channel adds to a cell, which decides its limits.
  virtual std::vector<Ingredient> channels() const = 0;
  /// What the cells hold at the host's wave number k.
  virtual Filling filling(const Vector& x, Complex k) const = 0;
  /// The derivative of each cell's filling by its own value in one channel.
  virtual Filling slope(const Vector& x, Index channel, Complex k) const = 0;
  /// The filling at the lowest wave number k, with its dispersion.
  virtual Filling across_band(const Vector& x, Complex k) const { return filling(x, k); }
  /// The unknowns that come nearest to such a filling, which is how a fit starts from another's.
  virtual Vector unknowns(const Filling& filling, Complex k) const = 0;

  bool has(Ingredient ingredient) const;
};

/// The channels are Re q / q_min and Im q / |q_min| at the lowest frequency, the share of metal,
/// and the excess density over |q_min|, or some of those. Without spectra, one contrast serves all
/// frequencies. With them, a channel of dispersion follows for each further column.
class LinearLaw final : public MaterialLaw {
public:
  LinearLaw(double q_min, std::vector<Ingredient> channels,
            std::optional<Spectra> spectra = std::nullopt);

  std::vector<Ingredient> channels() const override { return channels_; }
  Filling filling(const Vector& x, Complex k) const override;
  Filling slope(const Vector& x, Index channel, Complex k) const override;
  Filling across_band(const Vector& x, Complex k) const override;
  Vector unknowns(const Filling& filling, Complex k) const override;

private:
  Filling filling_at(const Vector& x, Index frequency) const;

  double q_min_;
  std::vector<Ingredient> channels_;
  std::optional<Spectra> spectra_;
  /// The contrast of a value of 1, by frequency and channel.
  ComplexMatrix contrasts_;
};

} // namespace monoscat
