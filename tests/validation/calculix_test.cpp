// The pitted plate, loaded into the plastic range, against CalculiX. It is skipped without `ccx`.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <sstream>

#include "host/models/plate/fem/plate.hpp"
#include "host/study/study.hpp"
#include "tests/support/formulas.hpp"

namespace patina::test {
namespace {

using namespace detail::fem;

/// CalculiX makes a solid of each element, so the plate and its load are thinned to plane stress.
constexpr double thinning = 0.01;
constexpr int increments = 20;
constexpr double force = 850, depth = 0.6;

std::string input_deck(const CorrodedPlate& plate, const std::vector<double>& values) {
  const Mesh& mesh = plate.discretisation().mesh;
  std::string nodes, thicknesses, supports, loads, elements;
  for (std::size_t i = 0; i < mesh.nodes.size(); ++i) {
    nodes += fmt::format("{}, {:.10e}, {:.10e}, 0\n", i + 1, mesh.nodes[i].x(), mesh.nodes[i].y());
    thicknesses += fmt::format("{}, {:.10e}\n", i + 1,
                               thinning * plate.thickness(mesh.nodes[i], values, depth));
    for (std::size_t axis = 0; axis < 2; ++axis) {
      if (mesh.is_held[i].at(axis)) supports += fmt::format("{0}, {1}, {1}\n", i + 1, axis + 1);
    }
    if (mesh.forces[i].x() != 0)
      loads += fmt::format("{}, 1, {:.10e}\n", i + 1, thinning * force * mesh.forces[i].x());
  }
  for (std::size_t i = 0; Element element : mesh.elements) {
    for (std::size_t& node : element) ++node;
    elements += fmt::format("{}, {}\n", ++i, fmt::join(element, ", "));
  }
  return fmt::format(
      "*NODE, NSET=ALL\n{}*ELEMENT, TYPE=CPS8R, ELSET=PLATE\n{}*NODAL THICKNESS\n{}*BOUNDARY\n{}"
      "*MATERIAL, NAME=STEEL\n*ELASTIC\n210000, 0.3\n*PLASTIC\n400, 0\n2400, 1\n"
      "*SOLID SECTION, ELSET=PLATE, MATERIAL=STEEL, NODAL THICKNESS\n0.01\n"
      "*STEP, NLGEOM=NO\n*STATIC, DIRECT\n{}, 1\n*CLOAD\n{}"
      "*NODE PRINT, NSET=ALL, FREQUENCY=999\nU\n*EL PRINT, ELSET=PLATE, FREQUENCY=999\nPEEQ\n*END "
      "STEP\n",
      nodes, elements, thicknesses, supports, 1.0 / increments, loads);
}

/// The largest number in a column of the last table under this heading.
double largest_under(const std::string& text, const std::string& heading, std::size_t column,
                     std::size_t columns) {
  std::istringstream table(text.substr(text.find('\n', text.rfind(heading))));
  double largest = 0, number = 0;
  for (std::size_t i = 0; table >> number; ++i)
    largest = std::max(largest, i % columns == column ? number : 0);
  return largest;
}

TEST(Calculix, AgreesOnThePlasticStrainAndTheStretch) {
  // NOLINTNEXTLINE(bugprone-command-processor): the commands are the test's own
  const auto run = [](const std::string& command) { return std::system(command.c_str()); };
  if (run("command -v ccx >/dev/null") != 0) GTEST_SKIP() << "install calculix-ccx";
  const Study study = Study::read(examples / "plate.toml");
  const CorrodedPlate plate({10, 6, 1.06, 210'000, 0.3, 2000, 3, 15, 3},
                            study.data().limit_state()->inputs);
  const std::vector<double> values{0.5, 2.5};
  const Folder folder;
  folder.write("plate.inp", input_deck(plate, values));
  ASSERT_EQ(run("cd '" + folder / "" + "' && ccx plate >log"), 0) << contents(folder / "log");

  const PlateDiscretisation& model = plate.discretisation();
  Eigen::VectorXd thickness(model.points.size());
  for (Eigen::Index i = 0; const auto& point : model.points)
    thickness(i++) = plate.thickness(point.position, values, depth);
  Analysis analysis(model);
  analysis.restart({210'000, 0.3, 400, 2000}, thickness);
  for (int step = 1; step <= increments; ++step)
    ASSERT_TRUE(analysis.advance(force * step / increments, thickness));
  double stretch = 0;
  for (std::size_t node = 0; node < model.mesh.nodes.size(); ++node)
    stretch = std::max(stretch, analysis.displacement(node).x());
  const double strain = std::ranges::max(analysis.states(), {}, &PointState::cumulated).cumulated;

  const std::string tables = contents(folder / "plate.dat");
  const double their_strain = largest_under(tables, "equivalent plastic strain", 2, 3),
               their_stretch = largest_under(tables, "displacements", 1, 4);
  fmt::print("| Largest plastic strain | {:.5g} | {:.5g} |\n| Stretch (mm) | {:.5g} | {:.5g} |\n",
             strain, their_strain, stretch, their_stretch);
  EXPECT_GT(strain, 0.005);
  EXPECT_NEAR(strain / their_strain, 1, 0.02);
  EXPECT_NEAR(stretch / their_stretch, 1, 0.02);
}

}  // namespace
}  // namespace patina::test
