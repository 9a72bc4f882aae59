#include "host/commands/study_file.hpp"

#include <utility>

#include "host/api/study_text.hpp"
#include "host/models/study_reader.hpp"
#include "host/study/pdmp_spec.hpp"
#include "patina/error.hpp"

namespace patina::commands {

StudyFile::StudyFile(const detail::Arguments& arguments)
    : name_(arguments.study == "-" ? "standard input" : arguments.study.string()),
      text_(detail::read_text(arguments.study == "-" ? "/dev/stdin" : arguments.study)),
      settings_(arguments.settings) {}

StudyFile::StudyFile(std::string name, detail::Text text, std::vector<detail::Setting> settings)
    : name_(std::move(name)), text_(std::move(text)), settings_(std::move(settings)) {}

const Study& StudyFile::study() {
  return study_ ? *study_ : study_.emplace(detail::study_from(text_, name_, settings_));
}

Study StudyFile::study_as_given() {
  detail::StudyData data = detail::read_study(text_, name_, settings_);
  if (data.further_tables.empty()) return study();
  try {
    if (!data.view<detail::FormulaView>()->formulas().failures.empty() || data.output.horizon)
      return study();
  } catch (const InputError&) {
    data.output.times.clear();
  } catch (const ComputationError&) {
    data.output.times.clear();
  }
  data.output.times_are_defaults = data.output.times.empty();
  return Study(std::move(data));
}

Study StudyFile::study_with(const detail::Setting& swept) const {
  std::vector<detail::Setting> settings = settings_;
  settings.push_back(swept);
  return detail::study_from(text_, name_, settings);
}

std::shared_ptr<const detail::StudyVariants> StudyFile::variants() const {
  return detail::variants_of(text_, name_, settings_);
}

}  // namespace patina::commands
