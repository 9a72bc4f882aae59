#include "host/io/checkpoint_file.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/io/fingerprint.hpp"
#include "host/io/output_file.hpp"
#include "patina/error.hpp"

namespace patina::detail {
namespace {

constexpr FileKind checkpoint_kind{
    "checkpoint", 1, "It is left as it is. Name another file, or remove it to start again."};

/// What a checkpoint must share with the run that resumes it.
struct RunIdentity {
  std::uint64_t study, seed, first_path, is_double;
};

Checkpoint read_checkpoint(const std::filesystem::path& file, const RunIdentity& wanted) {
  SealedReader reader(file, checkpoint_kind);
  RunIdentity found{};
  double horizon = 0;
  std::uint64_t round = 0;
  reader(found, horizon, round);
  if (found.study != wanted.study)
    reader.refuse("it is of another study: the model, the horizon, the times or the states differ");
  if (found.seed != wanted.seed || found.first_path != wanted.first_path ||
      found.is_double != wanted.is_double) {
    reader.refuse(fmt::format("it is of a run with --seed {} --first-path {} --precision {}",
                              found.seed, found.first_path,
                              found.is_double != 0 ? "double" : "single"));
  }
  Bins bins = read_bins(reader);
  Tally tally = read_tally(reader, bins);
  return {std::move(bins), horizon, std::move(tally), round};
}

}  // namespace

void write_bins(SealedWriter& writer, const Bins& bins) {
  writer(bins.grid, bins.first_bin_of_cell, bins.last_key_of_bin, bins.inner_keys,
         bins.state_scales);
}

void write_tally(SealedWriter& writer, const Tally& tally) {
  const auto& [ticks, squared_ticks, stays, earliest, latest, payoffs, squared_payoffs] =
      tally.sums;
  writer(tally.paths, ticks, squared_ticks, stays, earliest, latest, payoffs, squared_payoffs,
         tally.counts, tally.states);
}

Bins read_bins(SealedReader& reader) {
  Bins bins;
  reader(bins.grid, bins.first_bin_of_cell, bins.last_key_of_bin, bins.inner_keys,
         bins.state_scales);
  const BinGrid& grid = bins.grid;
  reader.expect(grid.censored_bin > 0 && bins.last_key_of_bin.size() == grid.censored_bin &&
                bins.last_key_of_bin.back() == INT32_MAX &&
                std::ssize(bins.first_bin_of_cell) - 1 == grid.last_cell &&
                bins.inner_keys.size() == grid.inner_key_count() && grid.cell_shift >= 0 &&
                grid.cell_shift < 31 &&
                std::ranges::all_of(bins.first_bin_of_cell,
                                    [&](std::uint32_t bin) { return bin < grid.censored_bin; }) &&
                bins.state_scales.size() <= max_state_tallies);
  return bins;
}

Tally read_tally(SealedReader& reader, const Bins& bins) {
  Tally tally(bins);
  const std::pair sizes(tally.counts.size(), tally.states.size());
  auto& [ticks, squared_ticks, stays, earliest, latest, payoffs, squared_payoffs] = tally.sums;
  reader(tally.paths, ticks, squared_ticks, stays, earliest, latest, payoffs, squared_payoffs,
         tally.counts, tally.states);
  reader.expect(sizes == std::pair(tally.counts.size(), tally.states.size()));
  return tally;
}

std::uint64_t tally_fingerprint(const StudyData& study) {
  SealedWriter writer;
  writer(fingerprint_of(study), study.output.times, study.output.states);
  if (const auto* const spec = std::get_if<PdmpSpec>(&study.model))
    writer(spec->tolerance, spec->absolute_tolerance, spec->max_jumps, spec->max_steps);
  return checksum(writer.sealed(checkpoint_kind));
}

void attach_checkpoint(const StudyData& study, const SimulationOptions& options,
                       RunContext& context) {
  if (options.checkpoint.empty()) return;
  if (options.method != SamplingMethod::monte_carlo || options.on_exit_times)
    throw InputError(
        "a checkpoint holds the tally of plain Monte Carlo alone. Leave out --method and "
        "--exit-times.");
  if (std::holds_alternative<BlackBoxSpec>(study.model) && !is_plate(study.model))
    throw InputError(
        "a limit state in C++ takes no checkpoint, since a change to it could not be noticed");
  const std::filesystem::path file = options.checkpoint;
  if (OutputFile(std::filesystem::is_fifo(file) ? "-" : file).target().empty())
    throw InputError(file.string() + ": a checkpoint must be a regular file");
  const RunIdentity identity{tally_fingerprint(study), options.seed, options.first_path,
                             options.precision == Precision::float64 ? 1U : 0U};
  if (std::filesystem::exists(file)) context.saved = read_checkpoint(file, identity);
  context.save = [file, identity](const Checkpoint& checkpoint) {
    SealedWriter writer;
    writer(identity, checkpoint.horizon, checkpoint.round);
    write_bins(writer, checkpoint.bins);
    write_tally(writer, checkpoint.tally);
    OutputFile output(file);
    output.write(writer.sealed(checkpoint_kind));
    output.commit();
  };
}

}  // namespace patina::detail
