#include "host/output/vtk.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace patina::detail {

std::string vtk_text(const MeshFields& fields) {
  constexpr int format = 1, quadratic_quadrilateral = 23;
  const auto& [nodes, cells, time, is_cut_short] = fields;
  std::string text = fmt::format(
      "# vtk DataFile Version 3.0\npatina plate, format {}: a quarter, {} time {}\nASCII\nDATASET "
      "UNSTRUCTURED_GRID\nPOINTS {} double\n",
      format, is_cut_short ? "as it collapsed before" : "at", time, nodes.size());
  for (const auto& node : nodes) text += fmt::format("{} {} 0\n", node.x, node.y);
  text += fmt::format("CELLS {} {}\n", cells.size(), 9 * cells.size());
  for (const auto& cell : cells) text += fmt::format("8 {}\n", fmt::join(cell.nodes, " "));
  text += fmt::format("CELL_TYPES {}\n", cells.size());
  for (std::size_t i = 0; i < cells.size(); ++i)
    text += fmt::format("{}\n", quadratic_quadrilateral);

  const auto add_scalars = [&](const char* name, const auto& items, auto member) {
    text += fmt::format("SCALARS {} double 1\nLOOKUP_TABLE default\n", name);
    for (const auto& item : items) text += fmt::format("{}\n", item.*member);
  };
  text += fmt::format("POINT_DATA {}\n", nodes.size());
  add_scalars("thickness", nodes, &MeshFields::MeshNode::thickness);
  text += "VECTORS displacement double\n";
  for (const auto& node : nodes) text += fmt::format("{} 0\n", fmt::join(node.displacement, " "));
  text += fmt::format("CELL_DATA {}\n", cells.size());
  add_scalars("plastic_strain", cells, &MeshFields::MeshCell::plastic_strain);
  add_scalars("von_mises", cells, &MeshFields::MeshCell::von_mises);
  return text;
}

}  // namespace patina::detail
