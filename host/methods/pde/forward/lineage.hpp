// The solution for one shift of the lattice. The law of the state just after a jump is a set of
// weighted particles; transport gives the next such law, and recombination thins it.
#pragma once

#include <string>
#include <unordered_set>
#include <vector>

#include "host/methods/pde/forward/long_run.hpp"
#include "host/methods/pde/forward/sweep.hpp"
#include "host/methods/pde/forward/workers.hpp"

namespace patina::detail::pde {

/// A lineage has used up its share of the work or of the memory.
struct OutOfBudget : std::exception {};

/// What the lineages of a sweep share.
struct SweepSetting {
  const ProcessLayout& layout;
  const ForwardQuestion& question;
  const SweepPlan& plan;
  const Control& control;
  WorkspacePool<Transport>& transports;
  double room;  ///< for each, in bytes
};

/// The particles of one mode, between two landmarks.
struct ModeCloud {
  std::vector<double*> rows{};
  double mass = 0;
  std::string key{};
  double nodes = 0;
};

class Lineage {
 public:
  Lineage(const SweepSetting& setting, std::size_t shift);

  /// Until no mass is left, or its long run has so many generations.
  void advance(std::size_t long_run_length);

  bool has_ended() const { return generation_ > 0 && clouds_.empty(); }

  /// Throws TooSpread if the states that it has pictured at one time differ in too many ways.
  void check_spread();

  MassLedger ledger;
  std::optional<LongRun> long_run;
  LawSamples samples;
  ModeEfforts efforts;  ///< of the first shift alone
  double work = 0;
  std::size_t bytes = 0, particles = 0;  ///< at their most

 private:
  struct Traveller {
    const double* row;
    NodeShare share;
    double effort = 0;
  };

  void take_stock();
  void collect(Deposit& deposit, MassLedger& gains);
  void drop_the_negligible(MassLedger& gains);
  void keep_new_modes();
  std::vector<double> scales() const;
  void thin();
  void carry();

  const ProcessLayout& layout_;
  const ForwardQuestion& question_;
  const SweepPlan& plan_;
  const Control& control_;
  WorkspacePool<Transport>& transports_;
  double room_;
  std::size_t shift_;
  std::uint64_t generation_ = 0;
  double least_cost_ = HUGE_VAL;
  std::vector<Deposit> born_;
  std::vector<ModeCloud> clouds_;  ///< of the rows of `born_`
  std::vector<double> snapshots_;
  std::unordered_set<std::string> known_modes_;
};

}  // namespace patina::detail::pde
