// What fits, predictions and their scores are written as: a study, JSON and CSV.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "host/models/crack/crack_spec.hpp"
#include "host/study/study.hpp"
#include "patina/cracks.hpp"

namespace patina::detail {

/// Fitted numbers get about seven digits. Each remark is a comment, whatever it holds. The modes'
/// names must be bare keys of TOML.
std::string crack_study_text(const CrackSpec& model, const Misfit& misfit,
                             std::span<const std::string> remarks);

std::string_view name_of(JumpModel model);

std::string readings_csv(std::span<const Specimen> specimens);
std::string fits_csv(std::span<const SpecimenFit> fits);
std::string bundle_csv(const Bundle& bundle);

}  // namespace patina::detail
