#include "patina/study.hpp"

#include <algorithm>
#include <utility>

#include "host/api/study_text.hpp"
#include "host/engine/numerics.hpp"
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
  const auto* const model = data.view<NumericsView>();
  if (model != nullptr && first != data.output.times.end())
    data.model = model->with_time_scale(*first);
  return Study(std::move(data));
}

Study Study::read(const std::filesystem::path& file) {
  return study_from(detail::read_text(file), file.string());
}

Study Study::parse(std::string_view text, const std::string& name) {
  return study_from(detail::decode_text(std::string(text), name), name);
}

}  // namespace patina
