#include "host/engine/checkpoint_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>

#include "host/engine/checkpoint_format_1.hpp"
#include "host/engine/numerics.hpp"
#include "host/engine/pilot.hpp"
#include "patina/error.hpp"

namespace patina::detail {
namespace {

/// What a checkpoint must share with the run that resumes it.
struct RunIdentity {
  std::uint64_t study, seed, first_path, is_double;
};

/// Default times come from a pilot, which may differ between releases.
void take_times(const SealedReader& reader, const std::vector<std::vector<double>>& candidates,
                std::uint64_t fingerprint, StudyData& study) {
  if (tally_fingerprint(study, reader.format()) == fingerprint) return;
  for (const std::vector<double>& times : candidates) {
    if (!study.output.times_are_defaults) break;
    study.output.times = times;
    if (tally_fingerprint(study, reader.format()) == fingerprint) return;
  }
  reader.refuse("it is of another study: the model, the horizon, the times or the states differ");
}

std::string contents_of(const Checkpoint& checkpoint, RunIdentity identity,
                        const std::vector<double>& times, bool began_in_format_1) {
  identity.is_double = checkpoint.arithmetic.precision == Precision::float64 ? 1 : 0;
  SealedWriter writer;
  writer(identity, checkpoint.horizon, checkpoint.round, checkpoint.arithmetic.tolerance,
         std::uint64_t{began_in_format_1 ? 1U : 0U}, times);
  write_bins(writer, checkpoint.bins);
  write_tally(writer, checkpoint.tally);
  return writer.sealed(checkpoint_kind);
}

}  // namespace

void check_bins(const SealedReader& reader, const Bins& bins) {
  const BinGrid& grid = bins.grid;
  const auto is_sound = [](const StateScale& scale) {
    return std::isfinite(scale.centre + scale.origin) && std::isnormal(scale.gain) &&
           std::isnormal(scale.inverse_unit) && scale.inverse_unit > 0;
  };
  reader.expect(grid.censored_bin > 0 && bins.last_key_of_bin.size() == grid.censored_bin &&
                bins.last_key_of_bin.back() == INT32_MAX &&
                std::ranges::is_sorted(bins.last_key_of_bin) &&
                std::ssize(bins.first_bin_of_cell) - 1 == grid.last_cell &&
                bins.inner_keys.size() == grid.inner_key_count() && grid.cell_shift >= 0 &&
                grid.cell_shift < 31 && grid.first_key >= 0 && grid.ticks_per_time > 0 &&
                std::ranges::all_of(bins.first_bin_of_cell,
                                    [&](std::uint32_t bin) { return bin < grid.censored_bin; }) &&
                bins.state_scales.size() <= max_state_tallies &&
                std::ranges::all_of(bins.state_scales, is_sound));
}

bool counts_add_up(const Tally& tally, const BinGrid& grid) {
  const auto causes = tally.counts.begin() + grid.first_cause_bin();
  return std::accumulate(tally.counts.begin(), causes, uint128{0}) == tally.paths &&
         std::accumulate(causes, tally.counts.end(), uint128{0}) <= tally.paths;
}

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
  reader(bins.grid, bins.first_bin_of_cell, bins.last_key_of_bin, bins.inner_keys);
  if (reader.format() == 1) {
    bins.state_scales = format_1::read_state_scales(reader);
  } else {
    reader(bins.state_scales);
  }
  check_bins(reader, bins);
  return bins;
}

Tally read_tally(SealedReader& reader, const Bins& bins) {
  Tally tally(bins);
  const std::pair sizes(tally.counts.size(), tally.states.size());
  auto& [ticks, squared_ticks, stays, earliest, latest, payoffs, squared_payoffs] = tally.sums;
  reader(tally.paths, ticks, squared_ticks, stays, earliest, latest, payoffs, squared_payoffs,
         tally.counts, tally.states);
  if (reader.format() == 1) tally.states = format_1::widened(tally.states);
  reader.expect(sizes == std::pair(tally.counts.size(), tally.states.size()));
  reader.expect(counts_add_up(tally, bins.grid));
  return tally;
}

std::uint64_t tally_fingerprint(const StudyData& study, int format) {
  SealedWriter writer;
  writer(fingerprint_of(study), study.output.times, study.output.states);
  if (const auto* const model = study.view<NumericsView>()) model->write_settings(writer, format);
  return checksum(writer.sealed({checkpoint_kind.name, format, ""}));
}

Checkpoint read_checkpoint(SealedReader& reader, StudyData& study,
                           const SimulationOptions& options) {
  RunIdentity found{};
  double horizon = 0, tolerance = 0;
  std::uint64_t round = 0, began_in_format_1 = 1;
  std::vector<double> times;
  reader(found, horizon, round);
  if (reader.format() > 1) reader(tolerance, began_in_format_1, times);
  Bins bins = read_bins(reader);
  Tally tally = read_tally(reader, bins);
  take_times(
      reader,
      reader.format() > 1 ? std::vector{{times}} : format_1::possible_times(bins, study.output),
      found.study, study);
  reader.expect(horizon >= 0 && horizon <= effective_horizon(bins, study.output) &&
                tolerance >= 0 && tolerance < 1 &&
                bins.state_scales.size() == study.output.times.size() * study.output.states.size());

  const Precision precision = found.is_double != 0 ? Precision::float64 : Precision::float32;
  if (found.seed != options.seed || found.first_path != options.first_path ||
      (options.precision != Precision::automatic && options.precision != precision)) {
    reader.refuse(fmt::format("it is of a run with --seed {} --first-path {} --precision {}",
                              found.seed, found.first_path,
                              found.is_double != 0 ? "double" : "single"));
  }
  return {std::move(bins),       horizon, std::move(tally), round, {precision, tolerance},
          began_in_format_1 != 0};
}

std::shared_ptr<OwnedFile> own_checkpoint(const std::filesystem::path& file) {
  if (OutputFile(std::filesystem::is_fifo(file) ? "-" : file).target().empty())
    throw InputError(file.string() + ": a checkpoint must be a regular file");
  return std::make_shared<OwnedFile>(file);
}

std::vector<std::string> attach_checkpoint(StudyData& study, const SimulationOptions& options,
                                           RunContext& context) {
  if (options.checkpoint.empty()) return {};
  const std::filesystem::path file = options.checkpoint;
  const std::shared_ptr<OwnedFile> owned = own_checkpoint(file);
  if (owned->exists()) {
    SealedReader reader(file, checkpoint_kind);
    context.saved = read_checkpoint(reader, study, options);
  }
  const bool is_old = context.saved && context.saved->began_in_format_1;
  const RunIdentity identity{tally_fingerprint(study), options.seed, options.first_path, 0};
  context.save = [=, times = study.output.times](const Checkpoint& checkpoint) {
    owned->replace(contents_of(checkpoint, identity, times, is_old));
  };
  if (!is_old || study.view<NumericsView>() == nullptr) return {};
  return {
      file.string() +
      ": it was begun by a release that could get a model from formulas wrong: at a total rate "
      "of 0, at a switch, a pulse or a pole of a derivative, at dates that coincide, or by "
      "rounding. Its paths are kept, and may hold such a fault. To be sure, remove it and start "
      "again."};
}

}  // namespace patina::detail
