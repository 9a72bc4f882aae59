// The file of a checkpoint, and the bins and tallies in it.
#pragma once

#include "host/engine/run_context.hpp"
#include "host/io/sealed_file.hpp"
#include "host/study/study.hpp"
#include "patina/options.hpp"

namespace patina::detail {

void write_bins(SealedWriter& writer, const Bins& bins);
void write_tally(SealedWriter& writer, const Tally& tally);
Bins read_bins(SealedReader& reader);
Tally read_tally(SealedReader& reader, const Bins& bins);

/// Of all that fixes a study's tally: its model, its horizon, its times and its states.
std::uint64_t tally_fingerprint(const StudyData& study);

/// Reads `options.checkpoint` if it exists, and makes the context save to it. Throws InputError if
/// it is damaged or of another run, and leaves it as it is.
void attach_checkpoint(const StudyData& study, const SimulationOptions& options,
                       RunContext& context);

}  // namespace patina::detail
