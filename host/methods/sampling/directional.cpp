// Directional simulation: along a random line through the origin, the chance of failure is exact.
#include <cmath>

#include "host/math/statistics.hpp"
#include "host/methods/sampling/estimators.hpp"

namespace patina::detail::sampling {
namespace {

constexpr double radial_step = 0.2;
constexpr int halvings = 20;

class DirectionalEstimator final : public RareEventEstimator {
 public:
  explicit DirectionalEstimator(const Anchor& anchor) : anchor_(anchor) {
    for (int i = 0; radii_.empty() || beyond(radii_.back()) > negligible_probability; ++i) {
      if (beyond((i + 1) * radial_step) < 1) radii_.push_back(i * radial_step);
    }
    first_paths = 4096;
    resolution = 1e-6;
  }

  /// A path is a line: two opposite rays.
  void sample(std::uint64_t paths, SampledEvidence& evidence) override {
    const Index lines =
        std::min(static_cast<Index>(paths), batch_rows(anchor_.scores.dimension) / 2);
    PointRows ahead = anchor_.noise.normals(lines, anchor_.scores.dimension);
    const Vector lengths = ahead.rowwise().norm();
    ahead.array().colwise() /= lengths.array();
    PointRows rays(2 * lines, ahead.cols());
    rays << ahead, -ahead;

    // Each ray's chance is that beyond each radius where it enters failure, less where it leaves.
    Vector inner = anchor_.scores(anchor_.time, radii_.front() * rays);
    Vector chances = (inner.array() <= 0).cast<double>();
    std::vector<Crossing> crossings;
    for (std::size_t i = 1; i < radii_.size(); ++i) {
      const Vector outer = anchor_.scores(anchor_.time, radii_[i] * rays);
      for (Index ray = 0; ray < outer.size(); ++ray) {
        if ((inner(ray) <= 0) != (outer(ray) <= 0))
          crossings.push_back({ray, radii_[i - 1], outer(ray) <= 0});
      }
      evidence.undefined += (outer.array() == undefined_score).cast<double>().sum() / 2 *
                            (beyond(radii_[i - 1]) - beyond(radii_[i]));
      inner = outer;
    }
    for (std::span rest(crossings); !rest.empty();) {
      const std::span some = rest.first(std::min(rest.size(), static_cast<std::size_t>(2 * lines)));
      locate(some, rays);
      rest = rest.subspan(some.size());
    }
    for (const auto& [ray, radius, enters] : crossings)
      chances(ray) += enters ? beyond(radius) : -beyond(radius);

    for (Index line = 0; line < lines; ++line)
      evidence.by_time.back().add((chances(line) + chances(lines + line)) / 2);
    evidence.replicates = evidence.paths += static_cast<std::uint64_t>(lines);
  }

 private:
  struct Crossing {
    Index ray;
    double radius;  ///< just before it
    bool enters;
  };

  double beyond(double radius) const {
    return chi_upper_tail(radius, static_cast<double>(anchor_.scores.dimension));
  }

  void locate(std::span<Crossing> crossings, const PointRows& rays) const {
    std::vector<Index> rows;
    Vector radii(crossings.size());
    for (const Crossing& crossing : crossings)
      radii(std::ssize(rows)) = crossing.radius, rows.push_back(crossing.ray);
    const PointRows own = rays(rows, Eigen::indexing::all);
    for (int halving = 1; halving <= halvings; ++halving) {
      const double step = std::ldexp(radial_step, -halving);
      const Vector scores =
          anchor_.scores(anchor_.time, own.array().colwise() * (radii.array() + step));
      for (Index i = 0; Crossing & crossing : crossings) {
        if ((scores(i) <= 0) != crossing.enters) crossing.radius = radii(i) += step;
        ++i;
      }
    }
  }

  const Anchor& anchor_;
  std::vector<double> radii_;
};

}  // namespace

std::unique_ptr<RareEventEstimator> directional_estimator(const Anchor& anchor) {
  return std::make_unique<DirectionalEstimator>(anchor);
}

}  // namespace patina::detail::sampling
