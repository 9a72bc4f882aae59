// The finite element model against closed forms.
#include <gtest/gtest.h>

#include <numbers>

#include "host/models/plate/fem/analysis.hpp"

namespace patina::test {
namespace {

using namespace detail::fem;

constexpr Material steel{200'000, 0.3, 400, 2000};

/// A unit square of distorted elements, pulled along x.
PlateDiscretisation distorted_patch() {
  Mesh mesh(2, 2, [](double x, double y) {
    const double hat = (1 - std::abs(2 * x - 1)) * (1 - std::abs(2 * y - 1));
    return MeshPoint(x + 0.17 * hat, y - 0.11 * hat);
  });
  mesh.add_symmetry(0), mesh.add_symmetry(1);
  mesh.add_traction([](const MeshPoint& at) { return at.x() == 1; },
                    [](const MeshPoint&) { return MeshPoint(1, 0); });
  return PlateDiscretisation(mesh);
}

Eigen::VectorXd even(const PlateDiscretisation& model, double thickness) {
  return Eigen::VectorXd::Constant(std::ssize(model.points), thickness);
}

TEST(Fem, PassesThePatchTest) {
  const PlateDiscretisation model = distorted_patch();
  Analysis analysis(model);
  analysis.restart(steel, even(model, 2));
  ASSERT_TRUE(analysis.advance(200, even(model, 2)));
  EXPECT_EQ(analysis.iterations, 1);
  for (const PointState& state : analysis.states())
    EXPECT_LT((state.stress - Tensor(100, 0, 0)).norm(), 1e-9);
  for (std::size_t node = 0; const MeshPoint& at : model.mesh.nodes)
    EXPECT_LT((analysis.displacement(node++) - 5e-4 * MeshPoint(at.x(), -0.3 * at.y())).norm(),
              1e-14);
}

TEST(Fem, CarriesTheUniaxialHistoryThroughLoadingThinningAndUnloading) {
  const PlateDiscretisation model = distorted_patch();
  Analysis analysis(model);
  analysis.restart(steel, even(model, 1));
  for (const auto& [load, thickness, plastic] :
       {std::array{420.0, 1.0, 0.01}, {100.0, 1.0, 0.01}, {400.0, 0.8, 0.05}, {0.0, 0.8, 0.05}}) {
    ASSERT_TRUE(analysis.advance(load, even(model, thickness)));
    for (const PointState& state : analysis.states()) EXPECT_NEAR(state.cumulated, plastic, 1e-9);
    const MeshPoint at = model.mesh.nodes[2];
    const double elastic = load / thickness / steel.young;
    EXPECT_LT((analysis.displacement(2) -
               MeshPoint((elastic + plastic) * at.x(), -(0.3 * elastic + plastic / 2) * at.y()))
                  .norm(),
              1e-9);
  }
}

TEST(Fem, CollapsesJustAboveItsLimitLoad) {
  const PlateDiscretisation model = distorted_patch();
  Analysis analysis(model);
  analysis.restart({200'000, 0.3, 400, 0}, even(model, 1));
  EXPECT_TRUE(analysis.advance(399, even(model, 1)));
  EXPECT_FALSE(analysis.advance(401, even(model, 1)));
}

TEST(Fem, TheTangentIsTheDerivativeOfTheReturnMapping) {
  const PointState before = respond(steel, {}, {0.004, 0, -0.001}).state;
  const Tensor strain(0.006, -0.004, 0.005);
  const Response response = respond(steel, before, strain);
  EXPECT_NEAR(von_mises(response.state.stress), 400 + 2000 * response.state.cumulated, 1e-9);
  for (int i = 0; i < 3; ++i) {
    const Tensor step = 1e-8 * Tensor::Unit(i);
    const Tensor slope = (respond(steel, before, strain + step).state.stress -
                          respond(steel, before, strain - step).state.stress) /
                         2e-8;
    EXPECT_LT((slope - response.tangent.col(i)).norm(), 1e-6 * slope.norm());
  }
}

TEST(Fem, HasKirschsStressConcentrationAtAHole) {
  constexpr int rings = 40, sectors = 16;
  Mesh mesh(rings, sectors, [](double x, double y) -> MeshPoint {
    return std::pow(100, x * x) *
           MeshPoint(std::cos(y * std::numbers::pi / 2), std::sin(y * std::numbers::pi / 2));
  });
  mesh.add_symmetry(0), mesh.add_symmetry(1);
  mesh.add_traction([](const MeshPoint& at) { return at.norm() > 99.9; },
                    [](const MeshPoint& at) { return MeshPoint(at.x() / 100, 0); });
  const PlateDiscretisation model(mesh);
  Analysis analysis(model);
  analysis.restart(steel, even(model, 1));
  ASSERT_TRUE(analysis.advance(1, even(model, 1)));
  double largest = 0;
  for (std::size_t i = 0; const PointState& state : analysis.states()) {
    const MeshPoint at = model.points[i++].position;
    const double angle = std::atan2(at.y(), at.x()), near = 1 / at.squaredNorm();
    const double kirsch = 1 - near * (1.5 * std::cos(2 * angle) + std::cos(4 * angle)) +
                          1.5 * near * near * std::cos(4 * angle);
    EXPECT_NEAR(state.stress(0), kirsch, 0.01);
    largest = std::max(largest, state.stress(0));
  }
  EXPECT_NEAR(largest, 3, 0.015);
}

}  // namespace
}  // namespace patina::test
