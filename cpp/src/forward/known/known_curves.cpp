// A known object of homogeneous bodies, by the boundary solver.
#include "forward/known/known_model.hpp"

#include "geometry/proximity.hpp"
#include "runtime/parallel.hpp"
#include "runtime/require.hpp"

namespace monoscat {
namespace {

/// The samples are subtracted from the data, and the fields only weigh the pixels.
constexpr double sample_tolerance = 1e-7, field_tolerance = 1e-4;

Complex contrast_of(const Scatterer& body) { return body.conductor ? 0 : body.contrast; }

double excess_density_of(const Scatterer& body) { return body.conductor ? 0 : body.density - 1; }

class KnownCurves final : public KnownModel {
public:
  explicit KnownCurves(std::vector<Scatterer> scene) : scene_(std::move(scene)) {
    ComplexVector outlines;
    double mass = 0;
    for (const Scatterer& body : scene_) {
      if (!body.conductor) {
        require_contrast(body.contrast.real(), "the known object's contrast");
        require_finite(body.contrast.imag(), "the known object's absorption");
        require_positive(body.density, "the known object's density");
        if (contrast_of(body) == 0.0 && body.density == 1) continue;
      }
      const Index count = outline_size(body.shape);
      outlines.conservativeResize(outlines.size() + count);
      outlines.tail(count) = body.shape.sample(count);
      highest_contrast = std::max(highest_contrast, contrast_of(body).real());
      absorbs = absorbs || contrast_of(body).imag() != 0;
      has_density = has_density || excess_density_of(body) != 0;
      // Metal scatters as the limit of a negative contrast.
      mass += square(body.shape.radius()) * (body.conductor ? -1 : body.contrast.real());
    }
    if (outlines.size() == 0) return;
    sign = std::copysign(1.0, mass);
    Matrix points(outlines.size(), 2);
    points << outlines.real(), outlines.imag();
    box = box_around(points);
  }

  Filling filling(const Grid& cells, const Experiment& experiment) const override {
    const auto curves = each_of(scene_, [&](const Scatterer& body) { return &body.shape; });
    const std::vector<Index> parents = find_parents(curves);
    Filling result{
        ComplexVector::Zero(cells.size()), {}, Vector::Zero(has_density ? cells.size() : 0)};
    for (Index i = 0; i < length(scene_); ++i) {
      bool hidden = false;
      for (Index outer = parents[i]; outer >= 0; outer = parents[outer])
        hidden = hidden || scene_[outer].conductor;
      if (hidden) continue;
      const Vector shares = coverage(scene_[i].shape, cells, 0);
      const Complex around = parents[i] < 0 ? 0 : contrast_of(scene_[parents[i]]);
      result.contrast += (contrast_of(scene_[i]) - around) * shares;
      if (has_density)
        result.excess_density += (excess_density_of(scene_[i]) -
                                  (parents[i] < 0 ? 0 : excess_density_of(scene_[parents[i]]))) *
                                 shares;
      if (!scene_[i].conductor) continue;
      require(!has_density, "a known object cannot have both a conductor and a density");
      // TM waves meet the wall of full cells at their centres, and not at their edges.
      const Vector metal = experiment.polarization == Polarization::te
                               ? shares
                               : coverage(scene_[i].shape, cells, 0.5);
      result.metal = result.metal.size() > 0 ? Vector(result.metal.cwiseMax(metal)) : metal;
    }
    return result;
  }

private:
  /// The share of each cell that lies inside, or within a margin of so many cells.
  static Vector coverage(const Curve& curve, const Grid& cells, double margin) {
    const Locator locator(curve);
    const Vector x = cells.centers(0), y = cells.centers(1);
    const double width = std::sqrt(cells.pixel_volume());
    Vector shares = Vector::Zero(cells.size());
    parallel_for(y.size(), [&](Index row) {
      for (Index column = 0; column < x.size(); ++column) {
        const Complex center(x(column), y(row));
        if (std::abs(center - curve.center()) < curve.radius() + width)
          shares(row * x.size() + column) =
              std::clamp(0.5 + margin - locator.foot(center).distance / width, 0.0, 1.0);
      }
    });
    return shares;
  }

  Illumination solve(const Experiment& experiment, const Matrix& points) const override {
    NystromSettings settings;
    settings.tolerance = sample_tolerance;
    settings.polarization = experiment.polarization;
    Illumination result{
        monoscat::simulate(scene_, experiment.k, experiment.sources, experiment.receivers, settings)
            .values,
        sample_tolerance};
    settings.tolerance = field_tolerance;
    if (points.size() > 0)
      result.fields = total_field(scene_, experiment.k.real(),
                                  {experiment.sources.coordinates, experiment.sources.weights},
                                  points, settings);
    return result;
  }

  std::vector<Scatterer> scene_;
};

} // namespace

KnownObject::KnownObject(std::vector<Scatterer> scene)
    : model_(std::make_shared<KnownCurves>(std::move(scene))) {}

} // namespace monoscat
