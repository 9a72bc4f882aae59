#include "host/engine/replicate_checkpoint.hpp"

#include <fmt/format.h>

#include "host/engine/checkpoint_file.hpp"

namespace patina::detail {
namespace {

constexpr FileKind replicate_checkpoint_kind{"replicate-checkpoint", 1, checkpoint_kind.remedy};

/// Bins and tallies are written as in a plain checkpoint.
constexpr FileKind record_kind{"record", checkpoint_kind.format, checkpoint_kind.remedy};

std::vector<char> letters_of(const std::string& text) { return {text.begin(), text.end()}; }

std::string next_text(SealedReader& reader) {
  std::vector<char> letters;
  reader(letters);
  return {letters.begin(), letters.end()};
}

}  // namespace

ReplicateCheckpoint::ReplicateCheckpoint(const StudyData& study, const SimulationOptions& options,
                                         std::string_view method)
    : study_(study), name_(options.checkpoint), seed_(options.seed), method_(method) {}

/// The times are kept too, for a release whose default ones differ.
void ReplicateCheckpoint::open() {
  file_ = own_checkpoint(name_);
  if (!file_->exists()) return save();
  SealedReader reader(name_, replicate_checkpoint_kind);
  std::uint64_t fingerprint = 0, seed = 0, count = 0;
  std::vector<double> times;
  reader(fingerprint, seed, times, count);
  if (fingerprint != tally_fingerprint(study_))
    reader.refuse("it is of another study: the model, the horizon, the times or the states differ");
  if (const std::string method = next_text(reader); seed != seed_ || method != method_)
    reader.refuse(fmt::format("it is of a run with --seed {} --method {}", seed, method));
  for (; count > 0; --count) {
    std::string& record = records_[next_text(reader)];
    record = next_text(reader);
  }
}

void ReplicateCheckpoint::save() {
  SealedWriter writer;
  writer(tally_fingerprint(study_), seed_, study_.output.times, std::uint64_t{records_.size()},
         letters_of(method_));
  for (const auto& [job, record] : records_) writer(letters_of(job), letters_of(record));
  since_saved_ = {};
  file_->replace(writer.sealed(replicate_checkpoint_kind));
}

std::optional<SealedReader> ReplicateCheckpoint::recall(const std::string& job) {
  if (name_.empty()) return std::nullopt;
  if (!file_) open();
  const auto found = records_.find(job);
  if (found == records_.end()) return std::nullopt;
  return SealedReader(name_.string(), found->second, record_kind);
}

void ReplicateCheckpoint::keep(const std::string& job, const SealedWriter& record) {
  if (!file_) return;
  records_[job] = record.sealed(record_kind);
  try {
    save();
    unsaved.clear();
  } catch (const InputError& error) {
    unsaved = error.what();
  }
}

}  // namespace patina::detail
