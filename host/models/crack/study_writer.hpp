// Writes a crack model as a study file.
#pragma once

#include <span>
#include <string>

#include "host/models/crack/crack_spec.hpp"

namespace patina::detail {

/// Fitted numbers get about seven digits. Each remark is a comment, whatever it holds. The modes'
/// names must be bare keys of TOML.
std::string crack_study_text(const CrackSpec& model, const Misfit& misfit,
                             std::span<const std::string> remarks);

}  // namespace patina::detail
