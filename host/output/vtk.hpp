// A plate's fields, in VTK's legacy format, for ParaView.
#pragma once

#include <string>

#include "host/study/mesh_fields.hpp"

namespace patina::detail {

std::string vtk_text(const MeshFields& fields);

}  // namespace patina::detail
