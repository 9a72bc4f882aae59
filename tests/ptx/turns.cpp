// The order in which the parted lanes of a warp run.
//
// The lanes at the earliest turn go first. Turns follow the flow of control, and a loop's are
// unbroken, so lanes wait for each other where branches join, and at the end of each round of a
// loop. This is Bourdoncle's weak topological order (1993).
#include <algorithm>
#include <numeric>

#include "tests/ptx/kernel.hpp"

namespace ptx {
namespace {

using Places = std::vector<std::size_t>;

class Ordering {
 public:
  explicit Ordering(std::vector<Instruction>& code)
      : code_(code), marks_(code.size()), before_(code.size()) {
    Places all(code.size());
    std::iota(all.begin(), all.end(), 0);
    for (const std::size_t place : all) {
      for (const std::size_t next : successors(place)) before_[next].push_back(place);
    }
    order(all, {0});
  }

 private:
  Places successors(std::size_t place) const {
    const Instruction& instruction = code_[place];
    const bool leaves =
        instruction.control == Control::branch || instruction.control == Control::exit;
    Places next;
    if (instruction.control == Control::branch) next.push_back(instruction.target);
    if (!leaves || !instruction.guard.registers.empty()) next.push_back(place + 1);
    return next;
  }

  std::size_t mark(const Places& places) {
    ++last_mark_;
    for (const std::size_t place : places) marks_[place] = last_mark_;
    return last_mark_;
  }

  /// The places with this mark that `starts` lead to, each after those that it leads to. They lose
  /// it.
  template <class Next>
  Places search(const Places& starts, std::size_t open, Next next) {
    Places finished;
    for (std::vector<std::pair<std::size_t, Places>> stack{{0, starts}};;) {
      Places& left = stack.back().second;
      if (left.empty()) {
        if (stack.size() == 1) return finished;
        finished.push_back(stack.back().first);
        stack.pop_back();
        continue;
      }
      const std::size_t place = left.back();
      left.pop_back();
      if (marks_[place] != open) continue;
      marks_[place] = 0;
      stack.emplace_back(place, next(place));
    }
  }

  /// Kosaraju's method finds the loops of a region, in order. Each is its head, and then a region.
  void order(const Places& region, const Places& entries) {
    Places heads =
        search(entries, mark(region), [this](std::size_t place) { return successors(place); });
    std::ranges::reverse(heads);
    const std::size_t open = mark(heads);
    std::vector<Places> loops;
    for (const std::size_t head : heads) {
      if (marks_[head] == open)
        loops.push_back(search({head}, open, [this](std::size_t place) { return before_[place]; }));
    }
    for (Places& loop : loops) {
      const std::size_t head = loop.back();
      loop.pop_back();
      code_[head].turn = 2 * turns_++;
      if (!loop.empty()) order(loop, successors(head));
      code_[head].last_turn = 2 * turns_++ - 1;
    }
  }

  std::vector<Instruction>& code_;
  Places marks_;
  std::vector<Places> before_;
  std::size_t last_mark_ = 0, turns_ = 0;
};

}  // namespace

void order_turns(std::vector<Instruction>& code) { const Ordering ordering(code); }

}  // namespace ptx
