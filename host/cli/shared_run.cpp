#include "host/cli/shared_run.hpp"

#include <fmt/format.h>

#include <exception>

#include "host/cli/study_file.hpp"
#include "host/common/control.hpp"
#include "host/engine/backend.hpp"
#include "host/io/checkpoint_file.hpp"

namespace patina::cli {
namespace {

using namespace detail;

constexpr FileKind message_kind{"message", 1, "Run one release of Patina on all ranks."};

PathRange own_share(PathRange paths, const Ranks& ranks) {
  return share_of_paths(paths, static_cast<std::uint64_t>(ranks.rank), 1,
                        static_cast<std::uint64_t>(ranks.size));
}

/// A reply is a sealed tally, or else the text of a failure.
template <class Work>
std::string reply_of(Work work) {
  try {
    SealedWriter reply;
    write_tally(reply, work());
    return '+' + reply.sealed(message_kind);
  } catch (const std::exception& error) {
    return std::string("-") + error.what();
  }
}

struct Worker {
  Worker(const Ranks& ranks, Arguments arguments) : study(StudyFile(arguments).study()) {
    SimulationOptions& options = arguments.options.simulation;
    options.gpu = options.gpu.value_or(ranks.rank_on_node);
    backend =
        choose_backend(runnable(study.data(), options.precision), horizon_of(study.data().output),
                       options, thread_count({arguments.threads}));
  }

  Study study;
  ChosenBackend backend;
};

}  // namespace

RunContext shared_context(const Ranks& ranks, const Study& study) {
  if (!ranks.can_share || ranks.size == 1) return {};
  const auto share = [&ranks, fingerprint = tally_fingerprint(study.data())](
                         Simulator& local, const Experiment& experiment, PathRange paths,
                         const Bins& bins) {
    SealedWriter order;
    order(fingerprint, experiment.seed, experiment.horizon, paths);
    write_bins(order, bins);
    ranks.broadcast(order.sealed(message_kind));
    Tally total(bins);
    int rank = 0;
    for (const std::string& reply : ranks.gather(
             reply_of([&] { return local.tally(experiment, own_share(paths, ranks), bins); }))) {
      const std::string sender = fmt::format("rank {}", rank++);
      if (reply.front() == '-') throw ComputationError(sender + ": " + reply.substr(1));
      SealedReader reader(sender, reply.substr(1), message_kind);
      total += read_tally(reader, bins);
    }
    return total;
  };
  return {.share = share, .processes = static_cast<std::uint64_t>(ranks.size)};
}

void serve_batches(const Ranks& ranks, int argc, const char* const* argv) {
  std::optional<Worker> worker;
  for (std::string order; !(order = ranks.broadcast({})).empty();) {
    ranks.gather(reply_of([&] {
      Worker& own = worker
                        ? *worker
                        : worker.emplace(ranks, parse_arguments(argc, argv).value_or(Arguments{}));
      SealedReader reader("rank 0", order, message_kind);
      std::uint64_t fingerprint = 0;
      Experiment experiment;
      PathRange paths;
      reader(fingerprint, experiment.seed, experiment.horizon, paths);
      if (fingerprint != tally_fingerprint(own.study.data()))
        throw InputError("its study differs from that of rank 0. Give all ranks the same file.");
      return own.backend.simulator->tally(experiment, own_share(paths, ranks), read_bins(reader));
    }));
  }
}

}  // namespace patina::cli
