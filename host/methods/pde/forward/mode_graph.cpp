#include "host/methods/pde/forward/mode_graph.hpp"

#include <algorithm>
#include <numeric>
#include <unordered_map>

#include "host/methods/pde/forward/branching.hpp"
#include "host/methods/pde/forward/workers.hpp"

namespace patina::detail::pde {
namespace {

constexpr std::size_t modes_a_task = 32, tasks_a_round = 64;

/// False only if the formula is 0 at all times, in the mode that `values` has.
bool may_be_positive(const ProcessLayout& layout, StateEvaluator& values, NodeId id) {
  const LaidNode& node = layout.nodes[id];
  if (node.pace < Pace::with_flow) return values(id) != 0;
  const auto may = [&](std::size_t i) { return may_be_positive(layout, values, node.in.at(i)); };
  if (node.op == Op::select && layout.nodes[node.in[0]].pace < Pace::with_flow)
    return may(values.holds(node.in[0]) ? 1 : 2);
  if (node.op == Op::multiply || node.op == Op::both) return may(0) && may(1);
  return node.op != Op::divide || may(0);
}

/// The moves out of some modes, whose targets are not yet numbered.
struct FoundMoves {
  struct FoundMove {
    std::size_t table;  ///< 0 for the start, 1 for random jumps, and then the kinds of date
    std::uint32_t source, cause;
    double weight;
    BranchFate fate;
    std::string key;
  };

  std::vector<FoundMove> moves;
  std::vector<double> increments;
  std::vector<std::pair<NodeId, double>> rates;
  std::vector<std::size_t> rate_counts;
};

class ModeScout {
 public:
  explicit ModeScout(const ProcessLayout& layout)
      : layout_(layout), values_(layout), brancher_(layout), row_(layout.width()) {}

  void start(FoundMoves& found) {
    brancher_.start({});
    note(0, 0, 1, found);
  }

  void explore(const ModeGraph& graph, std::uint32_t mode, FoundMoves& found) {
    unpack_mode(layout_, graph.keys[mode], row_);
    values_.load(row_);
    const std::size_t before = found.rates.size();
    for (const JumpFamily& family : layout_.random) {
      layout_.each_distinct(family, row_, [&](const LaidJump& jump, double units) {
        if (!may_be_positive(layout_, values_, jump.trigger)) return true;
        found.rates.emplace_back(jump.trigger, values_(jump.trigger));
        brancher_.jump(jump, row_, {});
        note(1, mode, units, found);
        return true;
      });
    }
    found.rate_counts.push_back(found.rates.size() - before);
    for (std::size_t table = 2; const auto& [flags, moves] : graph.dated) {
      std::vector<double> due = row_;
      for (std::size_t i = 0; i < due.size(); ++i) due[i] += flags[i];
      brancher_.settle(due, {});
      note(table++, mode, 1, found);
    }
  }

 private:
  void note(std::size_t table, std::uint32_t mode, double units, FoundMoves& found) {
    for (std::size_t i = 0; i < brancher_.ended.size(); ++i) {
      const StateRow row = brancher_.ended.row(i);
      auto& move = found.moves.emplace_back(
          FoundMoves::FoundMove{table,
                                mode,
                                static_cast<std::uint32_t>(found.rates.size() - 1),
                                units * row.back(),
                                brancher_.ended.tags[i].fate,
                                {}});
      if (move.fate.kind == BranchFate::alive) pack_mode(layout_, row, move.key);
      found.increments.insert(found.increments.end(),
                              row.begin() + static_cast<std::ptrdiff_t>(layout_.first_passenger),
                              row.end() - 1);
    }
  }

  const ProcessLayout& layout_;
  StateEvaluator values_;
  Brancher brancher_;
  std::vector<double> row_;
};

/// Numbers the modes as they are found, breadth first.
class ModeRegister {
 public:
  ModeRegister(const ProcessLayout& layout, ModeGraph& graph, std::size_t limit)
      : graph_(graph),
        limit_(limit),
        passengers_(layout.columns.size() - layout.first_passenger),
        tables_(2 + graph.dated.size()) {}

  void add(FoundMoves& found) {
    const auto first_cause = static_cast<std::uint32_t>(graph_.rates.size());
    graph_.rates.insert(graph_.rates.end(), found.rates.begin(), found.rates.end());
    for (const std::size_t count : found.rate_counts)
      graph_.first_rate.push_back(graph_.first_rate.back() + count);
    for (const double* increments = found.increments.data(); const auto& move : found.moves) {
      MoveList& table = tables_[move.table];
      table.moves.push_back({target_of(move), move.source, first_cause + move.cause, move.weight});
      table.increments.insert(table.increments.end(), increments, increments + passengers_);
      increments += passengers_;
      if (++moves_ > most_moves)
        throw TooLarge("its modes have over 20 million moves between them");
    }
  }

  void finish() {
    for (std::uint32_t mode = 0; mode < graph_.size(); ++mode)
      tables_[1].moves.push_back({sink(graph_.failures), mode, 0, 1});
    tables_[1].increments.resize(tables_[1].moves.size() * passengers_);
    graph_.start = by_target(tables_[0]);
    graph_.random = by_target(tables_[1]);
    for (std::size_t i = 0; i < graph_.dated.size(); ++i)
      graph_.dated[i].second = by_target(tables_[2 + i]);
  }

 private:
  static constexpr std::size_t most_moves = 20'000'000;

  struct ListedMove {
    std::size_t target;
    std::uint32_t source, cause;
    double weight;
  };

  struct MoveList {
    std::vector<ListedMove> moves;
    std::vector<double> increments;
  };

  /// Until the modes have been counted.
  std::size_t sink(std::size_t number) const { return limit_ + number; }

  std::size_t target_of(const FoundMoves::FoundMove& move) {
    if (move.fate.kind == BranchFate::failed) return sink(move.fate.cause);
    if (move.fate.kind == BranchFate::lapsed) return sink(graph_.failures + 2 + move.fate.cause);
    if (const auto known = numbers_.find(move.key); known != numbers_.end()) return known->second;
    if (graph_.size() == limit_) return graph_.is_cut = true, sink(graph_.failures + 1);
    graph_.keys.push_back(move.key);
    return numbers_[move.key] = graph_.size() - 1;
  }

  ModeMoves by_target(const MoveList& table) const {
    const auto final_target = [this](const ListedMove& move) {
      return move.target < limit_ ? move.target : move.target - limit_ + graph_.size();
    };
    const std::size_t count = table.moves.size();
    ModeMoves sorted{std::vector<std::size_t>(graph_.targets + 1),
                     std::vector<std::uint32_t>(count), std::vector<double>(count),
                     std::vector<std::uint32_t>(count), table.increments};
    for (const ListedMove& move : table.moves) ++sorted.first[final_target(move) + 1];
    std::partial_sum(sorted.first.begin(), sorted.first.end(), sorted.first.begin());
    std::vector<std::size_t> next = sorted.first;
    for (std::size_t i = 0; i < count; ++i) {
      const ListedMove& move = table.moves[i];
      const std::size_t place = next[final_target(move)]++;
      sorted.source[place] = move.source, sorted.weight[place] = move.weight,
      sorted.cause[place] = move.cause;
      for (std::size_t k = 0; k < passengers_; ++k)
        sorted.increments[place * passengers_ + k] = table.increments[i * passengers_ + k];
    }
    return sorted;
  }

  ModeGraph& graph_;
  std::size_t limit_, passengers_, moves_ = 0;
  std::unordered_map<std::string, std::size_t> numbers_;
  std::vector<MoveList> tables_;
};

void list_kinds_of_date(const ProcessLayout& layout, double end, ModeGraph& graph) {
  double time = 0;
  for (std::size_t dates = 0; layout.next_date(time) <= std::min(end, 1e300) * (1 + same_instant);
       ++dates) {
    if (dates == most_dates && end < HUGE_VAL) throw TooLarge("it has over a million dates");
    if (dates == most_dates / 100 && end == HUGE_VAL) return;
    std::vector<double> flags = flags_after(layout, time);
    time = layout.next_date(time);
    if (std::ranges::none_of(graph.dated, [&](const auto& kind) { return kind.first == flags; }))
      graph.dated.emplace_back(std::move(flags), ModeMoves());
  }
}

}  // namespace

std::vector<double> flags_after(const ProcessLayout& layout, double since) {
  std::vector<double> flags(layout.width());
  layout.raise_flags(flags, since);
  return flags;
}

ModeGraph::ModeGraph(const ProcessLayout& layout, double end, std::size_t limit,
                     const Control& control)
    : failures(layout.failures.size()) {
  list_kinds_of_date(layout, end, *this);
  ModeRegister modes(layout, *this, limit);
  WorkspacePool<ModeScout> scouts([&] { return std::make_unique<ModeScout>(layout); });
  std::vector<FoundMoves> found(1);
  scouts.lend([&](ModeScout& scout) { scout.start(found[0]); });
  modes.add(found[0]);
  for (std::size_t done = 0; done < size();) {
    const std::size_t stop = std::min(size(), done + modes_a_task * tasks_a_round);
    found.assign((stop - done + modes_a_task - 1) / modes_a_task, {});
    share_out(control, found.size(), [&](std::size_t task) {
      scouts.lend([&](ModeScout& scout) {
        for (std::size_t mode = done + task * modes_a_task;
             mode < std::min(stop, done + (task + 1) * modes_a_task); ++mode)
          scout.explore(*this, static_cast<std::uint32_t>(mode), found[task]);
      });
    });
    for (FoundMoves& own : found) modes.add(own);
    done = stop;
    if (!is_cut || limit < most_modes) continue;
    std::vector<const std::string*> all;
    all.reserve(keys.size());
    for (const std::string& key : keys) all.push_back(&key);
    throw TooManyModes(layout, all);
  }
  targets = dropped() + 1 + layout.messages.size();
  depends_on_time = layout.nodes[layout.total_rate].pace == Pace::with_flow;
  modes.finish();
}

}  // namespace patina::detail::pde
