// The file of a checkpoint, and the bins and tallies in it.
#pragma once

#include "host/base/files/output_file.hpp"
#include "host/base/files/sealed_file.hpp"
#include "host/engine/run_context.hpp"
#include "host/study/study.hpp"
#include "patina/options.hpp"

namespace patina::detail {

inline constexpr FileKind checkpoint_kind{
    "checkpoint", 2, "It is left as it is. Name another file, or remove it to start again."};

void write_bins(SealedWriter& writer, const Bins& bins);
void write_tally(SealedWriter& writer, const Tally& tally);
Bins read_bins(SealedReader& reader);
Tally read_tally(SealedReader& reader, const Bins& bins);

/// Throws InputError if bins that were read make no sense.
void check_bins(const SealedReader& reader, const Bins& bins);

/// Every path lies in one bin up to that of the unfinished ones, and has at most one cause.
bool counts_add_up(const Tally& tally, const BinGrid& grid);

/// Throws InputError if it is no regular file, or another run has it.
std::shared_ptr<OwnedFile> own_checkpoint(const std::filesystem::path& file);

/// Of all that fixes a study's tally: its model, its horizon, its times and its states. A file
/// of an earlier format has the one that it would have had then.
std::uint64_t tally_fingerprint(const StudyData& study, int format = checkpoint_kind.format);

/// Reads `options.checkpoint` if it exists, and makes the context save to it. A study whose times
/// are defaults gets those of the checkpoint. Returns warnings. Throws InputError if it is damaged,
/// of another run, or in use, and leaves it as it is.
std::vector<std::string> attach_checkpoint(StudyData& study, const SimulationOptions& options,
                                           RunContext& context);

/// The same, of a file's contents, and without saving.
Checkpoint read_checkpoint(SealedReader& reader, StudyData& study,
                           const SimulationOptions& options);

}  // namespace patina::detail
