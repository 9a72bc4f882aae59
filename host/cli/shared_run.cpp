#include "host/cli/shared_run.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <exception>
#include <memory>

#include "host/analyses/fleet/fleet_ranks.hpp"
#include "host/base/control.hpp"
#include "host/commands/commands.hpp"
#include "host/engine/backend.hpp"
#include "host/engine/checkpoint_file.hpp"
#include "host/engine/numerics.hpp"
#include "host/methods/sampling/replicate_worker.hpp"

namespace patina::cli {
namespace {

using namespace detail;

constexpr FileKind message_kind{"message", checkpoint_kind.format,
                                "Run one release of Patina on all ranks."};

PathRange own_share(PathRange paths, const Ranks& ranks) {
  return share_of_paths(paths, static_cast<std::uint64_t>(ranks.rank), 1,
                        static_cast<std::uint64_t>(ranks.size));
}

/// Where a rank has run.
struct RankPlace {
  std::vector<char> backend, hardware;
  bool has_refused_a_gpu = false;
};

/// A reply is what the work gives, or else the text of its failure.
std::string reply_of(const std::function<std::string()>& work) {
  try {
    return '+' + work();
  } catch (const std::exception& error) {
    return std::string("-") + error.what();
  }
}

/// The reply of each rank, with that of `own` first. Throws ComputationError if any has failed.
std::vector<std::string> ask_all(const Ranks& ranks, const std::string& order,
                                 const std::function<std::string()>& own) {
  ranks.broadcast(order);
  std::vector<std::string> replies = ranks.gather(reply_of(own));
  for (std::size_t rank = 0; rank < replies.size(); ++rank) {
    const bool has_failed = replies[rank].front() == '-';
    replies[rank].erase(0, 1);
    if (has_failed) throw ComputationError(fmt::format("rank {}: {}", rank, replies[rank]));
  }
  return replies;
}

std::string tally_message(const Tally& tally, const RankPlace& place) {
  SealedWriter reply;
  write_tally(reply, tally);
  reply(place.backend, place.hardware, place.has_refused_a_gpu);
  return reply.sealed(message_kind);
}

class Worker {
 public:
  Worker(const Ranks& ranks, Arguments arguments)
      : ranks_(ranks),
        arguments_(std::move(arguments)),
        study_(commands::StudyFile(arguments_).study()) {
    take_gpu_of_rank(ranks, arguments_.options.simulation);
    if (!arguments_.each) return;
    commands::Request request{arguments_};
    fleet_.emplace(study(), request.study_file().variants(), commands::read_assets(request),
                   arguments_.options.simulation, arguments_.threads);
  }

  std::string reply_to(const std::string& order) {
    if (fleet_) {
      return fleet_->reply_to(order, static_cast<std::uint64_t>(ranks_.rank),
                              static_cast<std::uint64_t>(ranks_.size));
    }
    if (sampling::ReplicateWorker::takes(order)) {
      if (!replicates_)
        replicates_.emplace(study(), arguments_.options.simulation, arguments_.threads);
      return replicates_->reply_to(order, static_cast<std::uint64_t>(ranks_.rank),
                                   static_cast<std::uint64_t>(ranks_.size));
    }
    SealedReader reader("rank 0", order, message_kind);
    std::uint64_t fingerprint = 0;
    Arithmetic arithmetic;
    Experiment experiment;
    PathRange paths;
    reader(fingerprint, arithmetic.precision, arithmetic.tolerance, experiment.seed,
           experiment.horizon, paths);
    if (fingerprint != tally_fingerprint(study()))
      throw InputError("its study differs from that of rank 0. Give all ranks the same file.");
    const ChosenBackend& own = backend_for(arithmetic);
    return tally_message(
        own.simulator->tally(experiment, own_share(paths, ranks_), read_bins(reader)),
        {{own.name.begin(), own.name.end()},
         {own.hardware.begin(), own.hardware.end()},
         own.has_refused_a_gpu});
  }

 private:
  const StudyData& study() const { return study_.data(); }

  /// The first rank chooses the arithmetic, and may change it.
  const ChosenBackend& backend_for(const Arithmetic& arithmetic) {
    if (backend_.simulator && arithmetic == arithmetic_) return backend_;
    backend_ = choose_backend(runnable(with_arithmetic(study(), arithmetic), arithmetic.precision),
                              horizon_of(study().output), arguments_.options.simulation,
                              thread_count({arguments_.threads}));
    arithmetic_ = arithmetic;
    return backend_;
  }

  const Ranks& ranks_;
  Arguments arguments_;
  Study study_;
  Arithmetic arithmetic_;
  ChosenBackend backend_;
  std::optional<FleetWorker> fleet_;
  std::optional<sampling::ReplicateWorker> replicates_;
};

std::vector<std::string> doubts_of(const std::vector<RankPlace>& places,
                                   const std::string& backend) {
  std::vector<std::string> doubts;
  for (std::size_t rank = 1; rank < places.size(); ++rank) {
    const auto& [name, hardware, has_refused] = places[rank];
    if (!has_refused && (name.empty() || std::ranges::equal(name, backend))) continue;
    doubts.push_back(fmt::format("rank {} ran on {}: {}. The slowest rank sets the pace of all.",
                                 rank, fmt::join(name, ""), fmt::join(hardware, "")));
  }
  return doubts;
}

}  // namespace

void take_gpu_of_rank(const Ranks& ranks, SimulationOptions& options) {
  if (options.gpu || options.backend == Backend::cpu) return;
  const auto gpus = static_cast<int>(find_devices().devices.size());
  if (gpus > 0) options.gpu = ranks.rank_on_node % gpus;
}

RunContext shared_context(const Ranks& ranks, const Study& study) {
  if (ranks.size == 1) return {};
  const auto places = std::make_shared<std::vector<RankPlace>>();
  const auto share = [&ranks, places, fingerprint = tally_fingerprint(study.data())](
                         Simulator& local, const Arithmetic& arithmetic,
                         const Experiment& experiment, PathRange paths, const Bins& bins) {
    SealedWriter order;
    order(fingerprint, arithmetic.precision, arithmetic.tolerance, experiment.seed,
          experiment.horizon, paths);
    write_bins(order, bins);
    Tally total(bins);
    places->clear();
    for (const std::string& reply : ask_all(ranks, order.sealed(message_kind), [&] {
           return tally_message(local.tally(experiment, own_share(paths, ranks), bins), {});
         })) {
      SealedReader reader(fmt::format("rank {}", places->size()), reply, message_kind);
      total += read_tally(reader, bins);
      RankPlace& place = places->emplace_back();
      reader(place.backend, place.hardware, place.has_refused_a_gpu);
    }
    return total;
  };
  const auto ask_others = [&ranks](const std::string& order, const std::function<void()>& own) {
    std::vector<std::string> replies = ask_all(ranks, order, [&] { return own(), std::string(); });
    replies.erase(replies.begin());
    return replies;
  };
  return {.share = share,
          .processes = static_cast<std::uint64_t>(ranks.size),
          .ask_others = ask_others,
          .doubts_of_others = [places](const std::string& backend) {
            return doubts_of(*places, backend);
          }};
}

void serve_batches(const Ranks& ranks, int argc, const char* const* argv) {
  std::optional<Worker> worker;
  for (std::string order; !(order = ranks.broadcast({})).empty();) {
    ranks.gather(reply_of([&] {
      if (!worker) worker.emplace(ranks, parse_arguments(argc, argv).value_or(Arguments{}));
      return worker->reply_to(order);
    }));
  }
}

}  // namespace patina::cli
