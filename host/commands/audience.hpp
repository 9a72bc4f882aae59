// What a command says, and to whom: the terminal, or Python.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "host/engine/run_context.hpp"
#include "host/report/page.hpp"
#include "patina/maintenance.hpp"

namespace patina::commands {

enum Status { done = 0, failed = 1, bad_input = 2, disagreement = 3, interrupted = 130 };

/// A single result comes as a comparison with nothing else in it.
inline Status status_of(const Comparison& outcome) {
  if (outcome.partial) return interrupted;
  if (outcome.results.size() == 1) return outcome.results.front().converged ? done : failed;
  if (outcome.verdict == Verdict::disagree) return disagreement;
  return outcome.verdict == Verdict::agree ? done : failed;
}

inline Comparison alone(const Result& result) {
  return {.results = {result}, .differences = {}, .partial = result.partial};
}

struct Answer {
  std::string json;
  report::Summary summary;
  std::string verdict{};
  report::Mood mood = report::Mood::plain;

  /// Its report, as yet without provenance. It owns what it needs, so it may be called later.
  std::function<report::Page(const Control&)> page{};

  /// Each run of a sweep, each method of a comparison, or the simulation of a fit.
  std::function<std::vector<Answer>()> parts{};

  std::optional<Rule> rule{};  ///< of `maintain`, with its study
  std::optional<Study> study{};
  std::string study_text{};             ///< of `fit`
  std::string policy{};                 ///< the file of the rule, if `maintain` had actions
  std::vector<std::string> warnings{};  ///< of `advise`
};

class Audience {
 public:
  virtual ~Audience() = default;

  /// Called once the inputs are read.
  virtual Control start_work(int threads) = 0;

  /// `kind` is "note", "warning", or "error" for a failure that the command outlives.
  virtual void tell(std::string_view kind, std::string_view text) = 0;

  /// The files are written after it. One of them may have taken standard output.
  virtual void take(const Answer& answer, bool is_output_taken) = 0;

  /// Or else a long answer may leave its JSON out.
  virtual bool reads_json() const { return true; }

  /// For a plain simulation that other processes share.
  virtual detail::RunContext context_for(const Study& /*study*/) { return {}; }

  void warn(std::span<const std::string> warnings) {
    for (const std::string& warning : warnings) tell("warning", warning);
  }
};

}  // namespace patina::commands
