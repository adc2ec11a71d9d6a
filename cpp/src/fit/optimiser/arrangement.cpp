#include "fit/optimiser/arrangement.hpp"

#include "geometry/image_tools.hpp"

namespace monoscat {
namespace {

/// More blobs are clutter.
constexpr Index max_bodies = 12;
/// Shares of q_min at which to cut the image into blobs. The higher ones part bodies that touch.
constexpr std::array blob_levels{0.5, 0.7, 0.9};
/// A blob with less than this share of the image's mass is taken for noise.
constexpr double least_blob_mass = 0.02;

/// Tries several thresholds, and takes the one that parts the most blobs of some weight.
std::vector<Cells> find_blobs(const Grid& grid, const Vector& x) {
  std::vector<Cells> best;
  for (const double share : blob_levels) {
    std::vector<Cells> blobs;
    const double level = share * std::min(1.0, x.lpNorm<Eigen::Infinity>());
    for (const double sign : {1, -1})
      for (Cells& blob : components(grid, sign * x.array() > level))
        if (sign * x(blob).sum() > least_blob_mass * x.lpNorm<1>())
          blobs.push_back(std::move(blob));
    if (blobs.size() > best.size()) best = blobs;
  }
  return best;
}

bool absorbs(const Prior& prior) {
  return prior.channels.size() > 1 && prior.channels[1] == Ingredient::absorption;
}

/// The size of each row's contrast at the lowest frequency, with the sign of its real part.
Vector signed_sizes(const Prior& prior, const Matrix& values) {
  const Vector sizes = values.leftCols(absorbs(prior) ? 2 : 1).rowwise().norm();
  return (values.col(0).array() < 0).select(-sizes, sizes);
}

Vector mixture_for(const Prior& prior, const Matrix& values) {
  Vector mixture = values.rightCols(values.cols() - 1).transpose() / signed_sizes(prior, values)(0);
  if (absorbs(prior)) mixture(0) = std::atan2(values(1), std::abs(values(0)));
  return mixture;
}

} // namespace

std::optional<Arrangement> Arrangement::find(const Grid& grid, const Prior& prior,
                                             const Vector& x) {
  const auto channels = channels_of(x, grid.size());
  const Vector signed_size = signed_sizes(prior, channels);
  const std::vector<Cells> blobs = find_blobs(grid, signed_size);
  if (blobs.empty() || length(blobs) > max_bodies) return std::nullopt;
  std::vector<Body> bodies;
  bodies.reserve(blobs.size());
  std::vector<Index> parents(blobs.size(), -1);
  for (Index b = 0; b < length(blobs); ++b) {
    // The holes that hold other blobs are filled with this one's material.
    Vector own = Vector::Zero(grid.size()), whole = signed_size;
    own(blobs[b]).setOnes();
    const Mask walls = own.array() > 0;
    for (const Cells& hole : components(grid, fill_holes(grid, walls).array() && !walls.array())) {
      for (Index other = 0; other < length(blobs); ++other) {
        if (std::find(hole.begin(), hole.end(), blobs[other][0]) == hole.end()) continue;
        if (parents[other] < 0 || blobs[b].size() < blobs[parents[other]].size())
          parents[other] = b;
        own(hole).setOnes();
        whole(hole).setConstant(signed_size(blobs[b]).mean());
      }
    }
    bodies.emplace_back(grid, whole, nonzero_cells(own));
  }
  Matrix mixtures(channels.cols() - 1, length(blobs));
  for (Index b = 0; b < mixtures.cols(); ++b)
    mixtures.col(b) = mixture_for(prior, channels(blobs[b], all).colwise().sum());
  const Arrangement found(grid, prior, std::move(bodies), std::move(parents), mixtures);
  return found.moved(Vector::Zero(found.parameters.size()));
}

Arrangement::Arrangement(Grid grid, Prior prior, std::vector<Body> bodies,
                         std::vector<Index> parents, const Matrix& mixtures)
    : grid_(std::move(grid)), prior_(std::move(prior)), bodies_(std::move(bodies)),
      parents_(std::move(parents)) {
  parameters.resize(each() * length(bodies_) + mixtures.size());
  for (Index b = 0; b < length(bodies_); ++b)
    parameters.segment(b * each(), each()) = bodies_[b].parameters;
  parameters.tail(mixtures.size()) = mixtures.reshaped();
}

Arrangement Arrangement::moved(const Vector& step) const {
  Arrangement result = *this;
  result.parameters = (parameters + step).cwiseMax(lowest()).cwiseMin(highest());
  for (Index b = 0; b < length(bodies_); ++b) {
    Body& body = result.bodies_[b];
    body.parameters = result.parameters.segment(b * each(), each());
    const Vector wanted = body.contrast() * result.shares(b), allowed = prior_.clamp(wanted);
    if (allowed == wanted || allowed(0) == 0) continue;
    result.parameters(b * each()) = body.parameters(0) =
        std::log(std::abs(signed_sizes(prior_, allowed.transpose())(0)));
    result.parameters.segment(mixture_of(b), mixture_size()) =
        mixture_for(prior_, allowed.transpose());
  }
  result.render();
  return result;
}

Vector Arrangement::lowest() const {
  Vector values = Vector::Constant(parameters.size(), -infinity);
  for (Index b = 0; b < length(bodies_); ++b) {
    values(b * each()) = 0;
    if (absorbs(prior_)) values(mixture_of(b)) = prior_.limits[1].both_signs() ? -pi / 2 : 0;
  }
  return values;
}

Vector Arrangement::highest() const {
  Vector values = Vector::Constant(parameters.size(), infinity);
  for (Index b = 0; b < length(bodies_); ++b) {
    values(b * each()) =
        std::log(prior_.limits[0].reach(bodies_[b].contrast()) / std::abs(shares(b)(0)));
    if (absorbs(prior_)) values(mixture_of(b)) = pi / 2;
  }
  return values;
}

Vector Arrangement::precisions() const {
  Vector values = Vector::Zero(parameters.size());
  values.head(each() * length(bodies_)) = bodies_[0].precisions().replicate(length(bodies_), 1);
  return values;
}

Vector Arrangement::shares(Index body) const {
  Vector values = Vector::Ones(1 + mixture_size());
  values.tail(mixture_size()) = parameters.segment(mixture_of(body), mixture_size());
  if (absorbs(prior_)) {
    const double angle = values(1);
    values.head(2) << std::cos(angle),
        std::copysign(1.0, bodies_[body].contrast()) * std::sin(angle);
  }
  return values;
}

Vector Arrangement::jump(Index body) const {
  const auto material = [&](Index b) -> Vector { return bodies_[b].contrast() * shares(b); };
  return parents_[body] < 0 ? material(body) : Vector(material(body) - material(parents_[body]));
}

Matrix Arrangement::material_rates(Index body) const {
  const double contrast = bodies_[body].contrast();
  Matrix rates = Matrix::Zero(1 + mixture_size(), parameters.size());
  rates.col(body * each()) = shares(body);
  auto by_mixture = rates.middleCols(mixture_of(body), mixture_size());
  by_mixture.bottomRows(mixture_size()).setIdentity();
  if (absorbs(prior_)) {
    const double angle = parameters(mixture_of(body));
    by_mixture.col(0).head(2) << -std::sin(angle), std::copysign(1.0, contrast) * std::cos(angle);
  }
  return contrast * rates;
}

Vector Arrangement::sample(const Grid& pixels) const {
  Matrix image = Matrix::Zero(pixels.size(), length(prior_.limits));
  for (Index b = 0; b < length(bodies_); ++b)
    image += bodies_[b].sample(pixels).lazyProduct(jump(b).transpose()) / bodies_[b].contrast();
  return prior_.clamp(image.reshaped());
}

bool Arrangement::has_inner_bodies() const {
  return std::any_of(parents_.begin(), parents_.end(), [](Index parent) { return parent >= 0; });
}

bool Arrangement::keeps_nesting() const {
  for (Index b = 0; b < length(bodies_); ++b) {
    if (parents_[b] < 0) continue;
    const Mask inner = bodies_[b].sample(grid_).array() != 0,
               outer = bodies_[parents_[b]].sample(grid_).array() != 0;
    if ((inner.array() && !outer.array()).any()) return false;
  }
  return true;
}

void Arrangement::render() {
  const Index channels = length(prior_.limits);
  std::vector<Body::Rendering> renderings;
  Vector touched = Vector::Zero(grid_.size());
  for (const Body& body : bodies_)
    touched(renderings.emplace_back(body.render(grid_)).cells).setOnes();
  cells = nonzero_cells(touched);
  x.setZero(grid_.size() * channels);
  derivatives.setZero(length(cells) * channels, parameters.size());
  for (Index b = 0; b < length(bodies_); ++b) {
    const Body::Rendering& rendering = renderings[b];
    // A rendering is in proportion to the body's contrast.
    const Vector step = jump(b) / bodies_[b].contrast();
    Matrix rates = material_rates(b);
    if (parents_[b] >= 0) rates -= material_rates(parents_[b]);
    rates /= bodies_[b].contrast();
    for (Index i = 0; i < length(rendering.cells); ++i) {
      const Index cell = rendering.cells[i],
                  place = std::lower_bound(cells.begin(), cells.end(), cell) - cells.begin();
      for (Index channel = 0; channel < channels; ++channel) {
        x(channel * grid_.size() + cell) += step(channel) * rendering.values(i);
        auto row = derivatives.row(channel * length(cells) + place);
        row += rates.row(channel) * rendering.values(i);
        row.segment(b * each() + 1, each() - 1) +=
            step(channel) * rendering.derivatives.row(i).tail(each() - 1);
      }
    }
  }
}

} // namespace monoscat
