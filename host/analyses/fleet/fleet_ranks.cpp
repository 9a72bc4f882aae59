#include "host/analyses/fleet/fleet_ranks.hpp"

#include <fmt/format.h>

#include <utility>

namespace patina::detail {
namespace {

constexpr FileKind fleet_message_kind{"fleet-message", 1,
                                      "Run one release of Patina on all ranks."};

}  // namespace

std::vector<Tally> shared_tallies(const FleetOrder& order, const std::vector<AssetRun*>& runs,
                                  const std::vector<Piece>& pieces, Simulator& local,
                                  const Output& output, const RunContext& context) {
  SealedWriter writer;
  writer(order.fingerprint, order.family, order.is_main, order.paths, std::uint64_t{runs.size()});
  for (std::size_t i = 0; i < runs.size(); ++i) {
    writer(std::uint64_t{runs[i]->asset}, pieces[i].paths);
    AssetProgress layout = runs[i]->progress;
    layout.tally.reset();
    layout.write(writer);
  }
  std::vector<Tally> totals;
  const std::vector<std::string> replies = context.ask_others(
      writer.sealed(fleet_message_kind),
      [&] { totals = local.start_tallies(share_of_pieces(pieces, 0, 1, context.processes))(); });
  for (std::size_t rank = 1; const std::string& reply : replies) {
    SealedReader reader(fmt::format("rank {}", rank++), reply, fleet_message_kind);
    for (Tally& total : totals) {
      if (const auto part = AssetProgress::read(reader, output).tally) total += *part;
    }
  }
  return totals;
}

FleetWorker::FleetWorker(StudyData study, std::shared_ptr<const StudyVariants> variants,
                         AssetTable table, SimulationOptions options, int threads)
    : study_(std::move(study)),
      variants_(std::move(variants)),
      table_(std::move(table)),
      options_(std::move(options)),
      control_{threads},
      plan_(study_, *variants_, table_, options_.seed, control_),
      fingerprint_(plan_.fingerprint()) {}

std::string FleetWorker::reply_to(const std::string& message, std::uint64_t rank,
                                  std::uint64_t ranks) {
  SealedReader reader("rank 0", message, fleet_message_kind);
  FleetOrder order{};
  std::uint64_t count = 0;
  reader(order.fingerprint, order.family, order.is_main, order.paths, count);
  if (order.fingerprint != fingerprint_)
    throw InputError(
        "its study or its table differs from that of rank 0. Give all ranks the same files.");
  const AssetFamily& family = plan_.families.at(order.family);
  if (std::exchange(family_, order.family) != order.family)
    family_study_ = plan_.study_of(family), engine_.reset();

  std::vector<AssetProgress> layouts(count);
  std::vector<AssetNumbers> numbers(count);
  std::vector<Piece> pieces;
  for (std::size_t i = 0; i < count; ++i) {
    std::uint64_t asset = 0;
    PathRange paths;
    reader(asset, paths);
    layouts[i] = AssetProgress::read(reader, family_study_.output);
    if (!engine_ || engine_->way.order() != layouts[i].way.order()) {
      engine_ = std::make_unique<FamilyEngine>(plan_, family, family_study_, layouts[i].way);
      backend_ = engine_->backend_for(order.paths, order.is_main, options_, control_);
    }
    numbers[i] = engine_->numbers_of(asset);
    pieces.push_back(engine_->piece_of(numbers[i], layouts[i], paths));
  }
  SealedWriter reply;
  std::vector<Tally> tallies =
      backend_.simulator->start_tallies(share_of_pieces(pieces, rank, 1, ranks))();
  for (std::size_t i = 0; i < count; ++i) {
    layouts[i].tally = std::move(tallies[i]);
    layouts[i].write(reply);
  }
  return reply.sealed(fleet_message_kind);
}

}  // namespace patina::detail
