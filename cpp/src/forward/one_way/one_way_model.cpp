#include "forward/one_way/one_way_model.hpp"

#include "forward/one_way/slices.hpp"
#include "linalg/kernels.hpp"
#include "runtime/parallel.hpp"
#include "runtime/progress.hpp"
#include "runtime/require.hpp"

namespace monoscat {
namespace {

/// Near grazing, the obliquity factor 1 / cosine is cut off at the first cosine, and falls to zero
/// below the second. Such waves leave the object at once, but would stay in a periodic sheet.
constexpr float steepest_cosine = 0.33F, grazing_cosine = 0.15F;
/// The tangent of the steepest angle at which waves are followed to a distant detector.
constexpr double steepest_followed = 3;
/// An object's own depth spreads its waves sideways by about this share of that depth.
constexpr double spread_by_depth = 0.3;
/// A line is padded further by this factor, since that costs little.
constexpr double line_padding = 1.5;
/// The views are cut into at most so many groups, whose gradients together stay below these bytes.
constexpr Index most_groups = 16;
constexpr double group_bytes = 3e8;
/// The exact field does not depend on the direction for which a slice's phase is made exact. So the
/// error shows when the cosine of that direction is scaled by this.
constexpr float trial_lean = 0.85F;
constexpr Index error_views = 6;
/// The limit of a sheet's period, in cells.
constexpr Index widest_sheet = 1 << 16;

/// Along the detector's columns, its rows and the optical axis, in any view.
Eigen::Array3d largest_extents(const VoxelBox& box, const Microscope& microscope) {
  Eigen::Array3d cells(0, as_real(box.height()), 0);
  for (const ViewPose& view : microscope.views) {
    const Slices slices(box, view.angle);
    cells = cells.max(Eigen::Array3d(as_real(slices.width()), 0, as_real(slices.count())));
  }
  return cells * box.pitch();
}

/// A sheet so wide that waves which leave it on one side meet neither the object nor the detector
/// again.
SheetTables sheet_for(const VoxelBox& box, const Microscope& microscope) {
  const Eigen::Array3d extents = largest_extents(box, microscope);
  const double tilt = std::tan(std::asin(microscope.largest_tilt())),
               reach = reach_of_waves(box, microscope),
               fresnel = 2 * std::sqrt(microscope.wavelength() * std::abs(microscope.distance));
  std::array<Index, 2> cells{1, 1};
  for (int axis = 0; axis < microscope.dimension - 1; ++axis) {
    double offset = 0;
    for (const ViewPose& view : microscope.views) {
      const Complex middle = Complex(box.middle(0), box.middle(box.depth_axis())) / cis(view.angle);
      offset = std::max(
          offset, std::abs((axis == 0 ? middle.real() : box.middle(1)) - microscope.middle(axis)));
    }
    const double apart = (microscope.extent(axis) + extents(axis)) / 2 + offset,
                 period = std::max(extents(axis) + extents.z() * (0.5 + tilt) / 2,
                                   apart + std::min(reach, apart + fresnel));
    cells.at(axis) =
        ceil_index((microscope.dimension == 2 ? line_padding : 1) * period / box.pitch());
  }
  require(std::max(cells[0], cells[1]) <= widest_sheet, "the detector and the object lie ",
          std::max(cells[0], cells[1]), " cells apart, past the limit of ", widest_sheet,
          ": check the units of the region and of the distance");
  return {cells[0], cells[1]};
}

template <class Values> auto ramp(const Values& values) { return values.max(0.F).min(1.F); }

Eigen::ArrayXXcf turned_by(const Eigen::ArrayXXf& sizes, const Eigen::ArrayXXf& phases) {
  Eigen::ArrayXXcf factors(sizes.rows(), sizes.cols());
  factors.real() = (sizes * phases.cos()).eval();
  factors.imag() = (sizes * phases.sin()).eval();
  return factors;
}

} // namespace

double reach_of_waves(const VoxelBox& box, const Microscope& microscope) {
  const double middle = microscope.turns ? 0 : box.middle(box.depth_axis());
  return spread_by_depth * largest_extents(box, microscope).z() +
         std::abs(microscope.distance - middle) *
             std::min(std::tan(std::asin(microscope.aperture)), steepest_followed);
}

/// One view at a time. The fields are taken over the incident wave, so that any tilt fits the
/// sheet.
class OneWayModel::March {
public:
  March(const OneWayModel& model, bool keeps_fields, float lean = 1)
      : model_(model), keeps_fields_(keeps_fields), lean_(lean),
        halfway_(model.sheet_.modes() / strip_width), spectrum_(halfway_.size()),
        propagator_(halfway_.size()),
        scratch_(std::max<Index>(model.sheet_.period(1), strip_width)),
        obliquity_(model.sheet_.modes()) {}

  /// The modes that pass the objective lie in a rectangle. These are its first mode, and its size.
  struct Passband {
    std::array<Index, 2> first{}, count{};
    /// The cosine of each wave's angle, and the share of it that passes.
    Eigen::ArrayXXf cosines, shares;
  };

  const Passband& aim(const Eigen::Vector3d& heading) {
    if (heading == heading_) return band_;
    heading_ = heading;
    const Eigen::ArrayXf across = model_.sines_[0] + heading.x(),
                         up = model_.sines_[1] + heading.y();
    const Eigen::ArrayXXf squares = across.square().replicate(1, up.size()).rowwise() +
                                    up.square().transpose(),
                          cosines = (1 - squares).max(0.F).sqrt(), weights = obliquity_of(cosines);
    const Eigen::ArrayXXcf steps = turned_by((-thickness() * (squares - 1).max(0.F).sqrt()).exp(),
                                             thickness() * (cosines - cosine()));
    const float scale = cosine() * lean_ / static_cast<float>(steps.size());
    for_each_mode({}, {steps.rows(), steps.cols()}, [&](Index i, Index j, Index place) {
      set_lane(propagator_[place / strip_width], place % strip_width, steps(i, j));
      obliquity_(place) = scale * weights(i, j);
    });

    const auto aperture = static_cast<float>(model_.microscope_.aperture);
    const float spacing = across(1) - across(0);
    for (int axis = 0; axis < 2; ++axis) {
      const Eigen::ArrayXf& sines = axis == 0 ? across : up;
      band_.first.at(axis) = (sines < -aperture - spacing).count();
      band_.count.at(axis) = (sines <= aperture + spacing).count() - band_.first.at(axis);
    }
    band_.cosines = cosines.block(band_.first[0], band_.first[1], band_.count[0], band_.count[1]);
    band_.shares = ramp(0.5F + (aperture - (1 - band_.cosines.square()).sqrt()) / spacing) *
                   (band_.cosines > 0).cast<float>();
    return band_;
  }

  static Eigen::ArrayXXf obliquity_of(const Eigen::ArrayXXf& cosines) {
    return ramp(cosines / grazing_cosine) / cosines.max(steepest_cosine);
  }

  /// The scattered field on the pixels.
  SingleMatrix forward(const Voxels& values, const ViewPose& view) {
    aim(view.heading);
    const Slices slices(model_.box_, view.angle);
    clear();
    cross(values, slices, nullptr);
    transfer_ = transfer_from(slices);
    recorded_.resize(band_.count[0], band_.count[1]);
    for_each_mode(band_.first, band_.count, [&](Index i, Index j, Index place) {
      recorded_(i, j) =
          transfer_(i, j) * lane_of(spectrum_[place / strip_width], place % strip_width);
    });
    return single_product(single_product(waves(0), recorded_), waves(1), Form::transpose_right);
  }

  /// For the view of the last forward(). Weighted by the obliquity, the adjoint field obeys the
  /// same recurrence with conjugate factors.
  void backward(const Voxels& values, const ViewPose& view, const SingleMatrix& residual,
                Slopes& slopes) {
    const SingleMatrix modes = single_product(
        single_product(waves(0), residual, Form::adjoint_left), waves(1).conjugate());
    const Microscope& microscope = model_.microscope_;
    const Eigen::ArrayXXf overlaps = (modes.array() * recorded_.array().conjugate()).imag();
    const double pixels =
        as_real(model_.sheet_.modes()) *
        std::pow(model_.box_.pitch() / microscope.pixel, microscope.dimension - 1);
    for (int move = 0; move < 2; ++move) {
      const Eigen::ArrayXXf rates = move == 0 ? Eigen::ArrayXXf(sines(0).replicate(1, modes.cols()))
                                              : band_.cosines - cosine();
      slopes.by_detector(move) += microscope.k * (rates * overlaps).sum();
      slopes.curvatures(move) +=
          pixels * square(microscope.k) * (rates.square() * recorded_.array().abs2()).sum();
    }
    clear();
    for_each_mode(band_.first, band_.count, [&](Index i, Index j, Index place) {
      set_lane(spectrum_[place / strip_width], place % strip_width,
               obliquity_(place) * std::conj(transfer_(i, j)) * modes(i, j));
    });
    cross(values, Slices(model_.box_, view.angle), &slopes.gradient);
  }

  Eigen::VectorBlock<const Eigen::ArrayXf> sines(int axis) const {
    return model_.sines_.at(axis).segment(band_.first.at(axis), band_.count.at(axis));
  }

private:
  float cosine() const { return static_cast<float>(heading_.z()); }
  float thickness() const { return static_cast<float>(model_.microscope_.k * model_.box_.pitch()); }
  SingleMatrix::ConstColsBlockXpr waves(int axis) const {
    return model_.waves_.at(axis).middleCols(band_.first.at(axis), band_.count.at(axis));
  }

  /// Calls visit(i, j, place in the spectrum) for a rectangle of the ascending frequencies.
  template <class Visit>
  void for_each_mode(const std::array<Index, 2>& first, const std::array<Index, 2>& count,
                     const Visit& visit) const {
    const SheetTables& sheet = model_.sheet_;
    for (Index i = 0; i < count[0]; ++i) {
      const Index row = sheet.place(0, first[0] + i - sheet.period(0) / 2);
      for (Index j = 0; j < count[1]; ++j)
        visit(i, j, row + sheet.place(1, first[1] + j - sheet.period(1) / 2));
    }
  }

  void clear() {
    std::fill(halfway_.begin(), halfway_.end(), StripRow{});
    std::fill(spectrum_.begin(), spectrum_.end(), StripRow{});
  }

  /// Through all slices: forward, or with a gradient to add to, back.
  void cross(const Voxels& values, const Slices& slices, Voxels* gradient) {
    const SheetKernels& work = kernels().sheets;
    const bool back = gradient != nullptr;
    const Sheet sheet = model_.sheet_.window(slices.width(), model_.box_.stride(0));
    const Index rows = sheet.rows * sheet.strips;
    if (const Index kept = keeps_fields_ ? rows * slices.count() : rows; length(fields_) < kept)
      fields_ = Strips(kept);
    Voxels slice(rows * strip_width, std::max(values.cols(), back ? gradient->cols() : 0));
    const Gap gap{obliquity_.data(), propagator_.data(), back};
    for (Index step = 0; step < slices.count(); ++step) {
      const Index number = back ? slices.count() - 1 - step : step;
      if (back) work.cross_gap(sheet, gap, halfway_.data(), spectrum_.data(), scratch_.data());
      slices.take(values, number, slice);
      work.cross_screen(sheet,
                        {parts_of(slice), thickness(), cosine() * lean_,
                         &fields_[keeps_fields_ ? number * rows : 0], back},
                        halfway_.data());
      if (back) slices.add(slice, number, *gradient);
      if (!back) work.cross_gap(sheet, gap, halfway_.data(), spectrum_.data(), scratch_.data());
    }
  }

  /// From the last slice to the detector. A wave that would arrive only by way of the sheet's
  /// period is left out, as by K. Matsushima and T. Shimobaba, Opt. Express 17 (2009) 19662.
  Eigen::ArrayXXcf transfer_from(const Slices& slices) const {
    const VoxelBox& box = model_.box_;
    const Microscope& microscope = model_.microscope_;
    const auto single = [](double value) { return static_cast<float>(value); };
    const double pitch = box.pitch(),
                 middle = slices.end() - pitch * as_real(slices.count() + 1) / 2;
    Eigen::ArrayXXf sizes = band_.shares, phases = single(microscope.distance - slices.end()) *
                                                   (band_.cosines - cosine());
    for (int axis = 0; axis < microscope.dimension - 1; ++axis) {
      const double first = axis == 0 ? slices.first() : box.grid().lower(1) + pitch / 2,
                   width = pitch * as_real(axis == 0 ? slices.width() : box.height()),
                   room = pitch * as_real(model_.sheet_.period(axis)) - microscope.extent(axis) / 2;
      const Eigen::ArrayXXf own = axis == 0 ? Eigen::ArrayXXf(sines(0).replicate(1, sizes.cols()))
                                            : sines(1).transpose().replicate(sizes.rows(), 1),
                            landing = single(first + width / 2 - microscope.middle(axis)) +
                                      single(microscope.distance - middle) *
                                          (own + single(heading_(axis))) / band_.cosines.max(1e-3F);
      phases -= single(first) * own;
      sizes *= ramp((single(room) - landing.abs()) / single(width / 2));
    }
    return turned_by(sizes, single(microscope.k) * phases);
  }

  const OneWayModel& model_;
  bool keeps_fields_;
  float lean_;
  Strips halfway_, spectrum_, propagator_, scratch_, fields_;
  Eigen::ArrayXf obliquity_;
  Eigen::Vector3d heading_ = Eigen::Vector3d::Zero();
  Passband band_;
  Eigen::ArrayXXcf transfer_;
  SingleMatrix recorded_;
};

OneWayModel::OneWayModel(VoxelBox box, Microscope microscope)
    : box_(std::move(box)), microscope_(std::move(microscope)),
      sheet_(sheet_for(box_, microscope_)) {
  for (int axis = 0; axis < 2; ++axis) {
    const Index period = sheet_.period(axis), zero = period / 2;
    const Vector sines =
        (Vector::LinSpaced(period, 0, as_real(period - 1)).array() - as_real(zero)) *
        microscope_.wavelength() / (as_real(period) * box_.pitch());
    sines_.at(axis) = sines.cast<float>();
    waves_.at(axis) = microscope_.plane_waves(axis, microscope_.k * sines);
  }
}

Index OneWayModel::group_count(Index channels) const {
  Index groups = most_groups;
  while (groups > 2 && as_real(groups * channels * box_.stored()) * sizeof(float) > group_bytes)
    groups /= 2;
  return std::min(groups, length(microscope_.views));
}

double OneWayModel::bytes(Index channels) const {
  const Index groups = group_count(channels);
  const double slices = largest_extents(box_, microscope_).prod() / std::pow(box_.pitch(), 3);
  return sizeof(float) * (as_real((groups + 2) * channels * box_.stored()) +
                          as_real(std::min<Index>(groups, thread_count())) *
                              (2 * slices + 20 * as_real(sheet_.modes())));
}

void OneWayModel::move_detector(const Eigen::Array2d& step) {
  microscope_.first[0] += step(0);
  microscope_.distance += step(1);
  waves_[0] = microscope_.plane_waves(0, microscope_.k * sines_[0].cast<double>());
}

OneWayModel::Slopes OneWayModel::run(const Voxels& contrast, const Compare& compare,
                                     Index channels) const {
  const Voxels values = sharpened(box_, contrast, microscope_.turns);
  const Index views = length(microscope_.views), groups = group_count(channels);
  std::vector<Slopes> parts(groups);
  parallel_for(groups, [&](Index group) {
    March march(*this, channels > 0);
    parts[group].gradient.setZero(box_.stored(), channels);
    for (Index number = views * group / groups; number < views * (group + 1) / groups; ++number) {
      poll_progress();
      leave_if_abandoned();
      const ViewPose& view = microscope_.views[number];
      const SingleMatrix residual = compare(number, march.forward(values, view));
      if (channels > 0) march.backward(values, view, residual, parts[group]);
    }
  });
  Slopes& sum = parts.front();
  parallel_blocks(box_.stored(), 1 << 14, [&](Index first, Index count) {
    for (Index group = 1; group < groups; ++group)
      sum.gradient.middleRows(first, count) += parts[group].gradient.middleRows(first, count);
  });
  for (Index group = 1; group < groups; ++group) {
    sum.by_detector += parts[group].by_detector;
    sum.curvatures += parts[group].curvatures;
  }
  return {sharpened(box_, sum.gradient, microscope_.turns), sum.by_detector, sum.curvatures};
}

double OneWayModel::error(const Voxels& contrast) const {
  const Voxels values = sharpened(box_, contrast, microscope_.turns);
  const Index views = length(microscope_.views), count = std::min(views, error_views);
  Eigen::Array2Xd squares(2, count);
  parallel_for(count, [&](Index i) {
    const ViewPose& view = microscope_.views[(2 * i + 1) * views / (2 * count)];
    const SingleMatrix field = March(*this, false).forward(values, view);
    squares.col(i) << (March(*this, false, trial_lean).forward(values, view) - field).squaredNorm(),
        field.squaredNorm();
  });
  const Eigen::Array2d sums = squares.rowwise().sum();
  return sums(1) == 0 ? 0 : std::sqrt(sums(0) / sums(1));
}

// By the Fourier diffraction theorem of E. Wolf, Opt. Commun. 1 (1969) 153.
void OneWayModel::for_each_frequency(
    const std::function<void(const Eigen::Vector3d&, double)>& visit) const {
  const double k = microscope_.k,
               scale = square(k * box_.pitch() / 2) / as_real(sheet_.modes()) *
                       std::pow(box_.pitch() / microscope_.pixel, microscope_.dimension - 1);
  March march(*this, false);
  for (const ViewPose& view : microscope_.views) {
    const March::Passband& band = march.aim(view.heading);
    const Eigen::ArrayXXf weights = (band.shares * March::obliquity_of(band.cosines)).square();
    const Complex turn = k * cis(view.angle);
    for (Index j = 0; j < weights.cols(); ++j) {
      for (Index i = 0; i < weights.rows(); ++i) {
        if (weights(i, j) == 0) continue;
        const Complex flat =
            turn * Complex(march.sines(0)(i), band.cosines(i, j) - view.heading.z());
        visit({flat.real(), k * march.sines(1)(j), flat.imag()},
              scale * weights(i, j) * std::norm(waves_[0](0, band.first[0] + i)) *
                  std::norm(waves_[1](0, band.first[1] + j)));
      }
    }
  }
}

} // namespace monoscat
