#include "patina/study.hpp"

#include <algorithm>
#include <utility>

#include "host/api/study_text.hpp"
#include "host/engine/pilot.hpp"
#include "host/models/study_reader.hpp"

namespace patina {

Study detail::study_from(const Text& text, const std::string& source,
                         std::span<const Setting> settings) {
  StudyData data = read_study(text, source, settings);
  if (data.output.times.empty()) {
    data.output.times = default_times(data);
    data.output.times_are_defaults = true;
  }
  const auto first = std::ranges::upper_bound(data.output.times, 0.0);
  if (auto* const spec = std::get_if<PdmpSpec>(&data.model);
      spec != nullptr && first != data.output.times.end())
    spec->time_scale = *first;
  return Study(std::move(data));
}

Study::Study(detail::StudyData data)
    : data_(std::make_shared<const detail::StudyData>(std::move(data))) {}

Study Study::read(const std::filesystem::path& file) {
  return study_from(detail::read_text(file), file.string());
}

Study Study::parse(std::string_view text, const std::string& name) {
  return study_from(detail::decode_text(std::string(text), name), name);
}

const std::string& Study::time_unit() const { return data_->time_unit; }
const std::vector<double>& Study::times() const { return data_->output.times; }
const std::vector<std::string>& Study::warnings() const { return data_->warnings; }

}  // namespace patina
