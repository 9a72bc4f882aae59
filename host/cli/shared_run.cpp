#include "host/cli/shared_run.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <exception>
#include <memory>

#include "host/base/control.hpp"
#include "host/commands/study_file.hpp"
#include "host/engine/backend.hpp"
#include "host/engine/checkpoint_file.hpp"
#include "host/engine/numerics.hpp"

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

/// A reply is a sealed tally and its place, or else the text of a failure.
template <class Work>
std::string reply_of(Work work) {
  try {
    RankPlace place;
    SealedWriter reply;
    write_tally(reply, work(place));
    reply(place.backend, place.hardware, place.has_refused_a_gpu);
    return '+' + reply.sealed(message_kind);
  } catch (const std::exception& error) {
    return std::string("-") + error.what();
  }
}

class Worker {
 public:
  Worker(const Ranks& ranks, Arguments arguments)
      : arguments_(std::move(arguments)), study_(commands::StudyFile(arguments_).study()) {
    take_gpu_of_rank(ranks, arguments_.options.simulation);
  }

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

 private:
  Arguments arguments_;
  Study study_;
  Arithmetic arithmetic_;
  ChosenBackend backend_;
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
    ranks.broadcast(order.sealed(message_kind));
    Tally total(bins);
    places->clear();
    for (const std::string& reply : ranks.gather(reply_of(
             [&](RankPlace&) { return local.tally(experiment, own_share(paths, ranks), bins); }))) {
      const std::string sender = fmt::format("rank {}", places->size());
      if (reply.front() == '-') throw ComputationError(sender + ": " + reply.substr(1));
      SealedReader reader(sender, reply.substr(1), message_kind);
      total += read_tally(reader, bins);
      RankPlace& place = places->emplace_back();
      reader(place.backend, place.hardware, place.has_refused_a_gpu);
    }
    return total;
  };
  return {.share = share,
          .processes = static_cast<std::uint64_t>(ranks.size),
          .doubts_of_others = [places](const std::string& backend) {
            return doubts_of(*places, backend);
          }};
}

void serve_batches(const Ranks& ranks, int argc, const char* const* argv) {
  std::optional<Worker> worker;
  for (std::string order; !(order = ranks.broadcast({})).empty();) {
    ranks.gather(reply_of([&](RankPlace& place) {
      Worker& own = worker
                        ? *worker
                        : worker.emplace(ranks, parse_arguments(argc, argv).value_or(Arguments{}));
      SealedReader reader("rank 0", order, message_kind);
      std::uint64_t fingerprint = 0;
      Arithmetic arithmetic;
      Experiment experiment;
      PathRange paths;
      reader(fingerprint, arithmetic.precision, arithmetic.tolerance, experiment.seed,
             experiment.horizon, paths);
      if (fingerprint != tally_fingerprint(own.study()))
        throw InputError("its study differs from that of rank 0. Give all ranks the same file.");
      const auto& [simulator, name, hardware, has_refused] = own.backend_for(arithmetic);
      place = {{name.begin(), name.end()}, {hardware.begin(), hardware.end()}, has_refused};
      return simulator->tally(experiment, own_share(paths, ranks), read_bins(reader));
    }));
  }
}

}  // namespace patina::cli
