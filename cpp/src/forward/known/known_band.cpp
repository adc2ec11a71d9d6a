// A known object whose contrast varies with the frequency.
#include "forward/known/known_model.hpp"

#include "runtime/require.hpp"

namespace monoscat {
namespace {

class KnownBand final : public KnownModel {
public:
  KnownBand(std::vector<double> wave_numbers, std::vector<KnownObject> objects)
      : wave_numbers_(Eigen::Map<const Vector>(wave_numbers.data(), length(wave_numbers))),
        objects_(std::move(objects)) {
    require(!objects_.empty() && length(objects_) == wave_numbers_.size(),
            "a band needs one known object for each wave number, and at least one; got ",
            objects_.size(), " for ", wave_numbers_.size());
    for (const double k : wave_numbers_) require_wave_number(k);
    for (const KnownObject& object : objects_) {
      const KnownModel& each = of(object);
      if (each.box) box = box_with(*each.box);
      highest_contrast = std::max(highest_contrast, each.highest_contrast);
      absorbs = absorbs || each.absorbs;
      has_density = has_density || each.has_density;
    }
    sign = nearest_to(0).sign;
  }

  Filling filling(const Grid& cells, const Experiment& experiment) const override {
    return nearest_to(experiment.k.real()).filling(cells, experiment);
  }

private:
  const KnownModel& nearest_to(double k) const {
    Index nearest = 0;
    (wave_numbers_.array() - k).abs().minCoeff(&nearest);
    return of(objects_[nearest]);
  }

  Illumination solve(const Experiment& experiment, const Matrix& points) const override {
    return solve_with(nearest_to(experiment.k.real()), experiment, points);
  }

  Vector wave_numbers_;
  std::vector<KnownObject> objects_;
};

} // namespace

KnownObject KnownObject::across_band(std::vector<double> wave_numbers,
                                     std::vector<KnownObject> objects) {
  return KnownObject(std::make_shared<KnownBand>(std::move(wave_numbers), std::move(objects)));
}

} // namespace monoscat
