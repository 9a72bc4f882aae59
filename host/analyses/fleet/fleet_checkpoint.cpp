#include "host/analyses/fleet/fleet_checkpoint.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/engine/checkpoint_file.hpp"

namespace patina::detail {
namespace {

constexpr FileKind fleet_checkpoint_kind{"fleet-checkpoint", 1, checkpoint_kind.remedy};

}  // namespace

FleetCheckpoint::FleetCheckpoint(const FleetPlan& plan, const SimulationOptions& options)
    : name_(options.checkpoint.string()) {
  if (options.checkpoint.empty()) return;
  file_ = own_checkpoint(options.checkpoint);
  identity_ = {options.seed, options.first_path, static_cast<std::uint64_t>(options.precision),
               plan.fingerprint()};
  records_.resize(plan.assets.size());
  if (!file_->exists()) {
    save();
    return;
  }
  SealedReader reader(options.checkpoint, fleet_checkpoint_kind);
  std::vector<std::uint64_t> found;
  reader(found);
  reader.expect(found.size() == identity_.size());
  if (!std::equal(found.begin(), found.end() - 1, identity_.begin())) {
    reader.refuse(fmt::format("it is of a run with --seed {} --first-path {}{}", found[0], found[1],
                              found[2] == identity_[2] ? "" : " and another --precision"));
  }
  if (found != identity_) reader.refuse("it is of another study, or of a table with other values");
  for (AssetRecord& record : records_) {
    reader(record.paths, record.bytes);
    resumed_paths += record.paths;
    if (record.paths <= options.paths.value_or(UINT64_MAX)) continue;
    throw InputError(
        fmt::format("the checkpoint already holds {} paths of a row, and cannot give back any. Ask "
                    "for at least "
                    "so many with --paths.",
                    record.paths));
  }
}

std::optional<AssetProgress> FleetCheckpoint::progress_of(std::size_t asset,
                                                          const Output& output) const {
  if (!file_ || records_[asset].bytes.empty()) return std::nullopt;
  const std::vector<char>& bytes = records_[asset].bytes;
  SealedReader reader(name_, {bytes.begin(), bytes.end()}, fleet_checkpoint_kind);
  return AssetProgress::read(reader, output);
}

void FleetCheckpoint::note(std::size_t asset, const AssetProgress& progress) {
  if (!file_ || !progress.tally) return;
  SealedWriter writer;
  progress.write(writer);
  const std::string bytes = writer.sealed(fleet_checkpoint_kind);
  records_[asset] = {progress.tally->paths, {bytes.begin(), bytes.end()}};
}

bool FleetCheckpoint::is_due() const { return file_ && since_saved_.seconds() >= pause_; }

void FleetCheckpoint::save() {
  if (!file_) return;
  const Stopwatch stopwatch;
  SealedWriter writer;
  writer(identity_);
  for (const AssetRecord& record : records_) writer(record.paths, record.bytes);
  try {
    file_->replace(writer.sealed(fleet_checkpoint_kind));
    unsaved.clear();
  } catch (const InputError& error) {
    if (!file_->exists()) throw;
    unsaved = error.what();
  }
  pause_ = std::max(1.0, 10 * stopwatch.seconds());
  since_saved_ = {};
}

}  // namespace patina::detail
