#include "host/commands/output_files.hpp"

#include <algorithm>
#include <system_error>

#include "host/study/study.hpp"
#include "patina/error.hpp"

namespace patina::commands {

using detail::OutputFile;

OutputFile* OutputFiles::open(const detail::OptionalPath& name) {
  if (!name) return nullptr;
  const auto refuse = [&](const std::string& what) {
    throw InputError(name->string() + ": this is also " + what + ". Choose another file.");
  };
  std::vector inputs{arguments_.study,
                     arguments_.each.value_or(""),
                     arguments_.measured.measurements,
                     arguments_.maintenance.grids.value_or(""),
                     arguments_.maintenance.rule,
                     arguments_.options.against.value_or(CurveFile{}).path};
  inputs.insert(inputs.end(), tables_.begin(), tables_.end());
  for (const auto& input : inputs) {
    std::error_code absent;
    if (equivalent(*name, input == "-" ? "/dev/stdin" : input, absent))
      refuse("an input, which would be lost");
  }
  const auto resolved = [](const std::filesystem::path& path) {
    std::error_code unknown;
    return weakly_canonical(absolute(path, unknown), unknown);
  };
  const std::filesystem::path& checkpoint = arguments_.options.simulation.checkpoint;
  if (!checkpoint.empty() && resolved(*name) == resolved(checkpoint)) refuse("the checkpoint");
  const bool output_is_taken = arguments_.json || take_standard_output();
  OutputFile& file = files_.emplace_back(*name);
  if (file.is_standard_output() && output_is_taken) refuse("where another output goes");
  if (!file.target().empty() &&
      std::ranges::count(files_, file.target(), &OutputFile::target) > 1) {
    refuse("where another output goes");
  }
  return &file;
}

void OutputFiles::protect_tables_of(const Study& study) {
  tables_.insert(tables_.end(), study.data().files.begin(), study.data().files.end());
}

bool OutputFiles::take_standard_output() const {
  return std::ranges::any_of(files_, &OutputFile::is_standard_output);
}

}  // namespace patina::commands
