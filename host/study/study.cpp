#include "host/study/study.hpp"

#include "host/base/files/sealed_file.hpp"
#include "host/study/model_fields.hpp"
#include "patina/error.hpp"
#include "patina/study.hpp"

namespace patina {

Study::Study(detail::StudyData data)
    : data_(std::make_shared<const detail::StudyData>(std::move(data))) {}

const std::string& Study::time_unit() const { return data_->time_unit; }
const std::vector<double>& Study::times() const { return data_->output.times; }
const std::vector<std::string>& Study::warnings() const { return data_->warnings; }

namespace detail {

std::uint64_t fingerprint_of(const StudyData& study) {
  ModelFields fields;
  study.model->list_fields(fields);
  fields.add("horizon", study.output.horizon.value_or(0));
  return checksum(fields.bytes);
}

const Maintenance& maintenance_of(const StudyData& study) {
  if (study.actions)
    throw InputError(study.source +
                     ": it has actions, which only `patina maintain` takes, and without --sweep.");
  if (study.maintenance && !study.maintenance->reward.empty()) return *study.maintenance;
  throw InputError(study.source +
                   ": it states no reward. Add a table [maintenance] with knots [damage, reward], "
                   "such as: reward = [[0, 0], [0.18, 4], [0.2, 0]]");
}

}  // namespace detail

}  // namespace patina
