// The table of methods, which the command line, Python, `compare`, the reports and the manual read.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/study/study.hpp"
#include "patina/error.hpp"
#include "patina/result.hpp"

namespace patina::detail {

struct RunContext;

enum class MethodRole {
  sampler,        ///< for `simulate`; its error is a standard error
  solver,         ///< for `solve`, as are the next two; its error is a bound
  approximation,  ///< it states no error, and does not turn a verdict
  bounds          ///< an approximation whose intervals hold the simulated values
};

struct MethodCall {
  const StudyData& study;
  const ComparisonOptions& options;
  const Control& control;
  const RunContext* context = nullptr;  ///< of a plain simulation that other processes share

  /// If it only checks another method: an error that is small enough for that. A costly method may
  /// then stop short of its tolerance.
  std::optional<double> enough{};
};

/// A method has found, only on trying, that it does not take the study.
struct Refused : InputError {
  Refused(const std::string& source, const std::string& its_reason, const std::string& remedy)
      : InputError(source + ": " + its_reason + ' ' + remedy), reason(its_reason) {}

  std::string reason;
};

/// Why a method does not take a study, with the remedy; empty if it does.
using Refusal = std::optional<std::string>;

struct Method {
  std::string_view name;
  MethodRole role;
  std::string_view summary;  ///< for the manual
  Result (*run)(const MethodCall&);
  Refusal (*refusal)(const StudyData&) = nullptr;

  /// Whether `compare` runs it, beside `sampler`, on a study that it takes. Null for never.
  bool (*is_compared)(const StudyData&, const Method& sampler) = nullptr;

  std::vector<std::string_view> options{};  ///< of `solve`, that other methods do not take
  void (*check)(const ComparisonOptions&) = nullptr;  ///< throws InputError if one is out of range
  std::optional<SamplingMethod> sampling{};           ///< its name in the public API, or the next
  std::optional<Approximation> approximation{};
  bool judges_users_curve = true;  ///< or else its errors are too rough for that

  /// A few words on the sizes behind a result. Null if its `details` say enough.
  std::string (*how_found)(const Result&) = nullptr;

  bool is_shared = false;  ///< so that ranks can share it, and a checkpoint keep it

  /// Its paths are independent, so that they can be written and replayed.
  bool is_plain() const { return sampling == SamplingMethod::monte_carlo; }

  Refusal refusal_of(const StudyData& study) const {
    return refusal != nullptr ? refusal(study) : std::nullopt;
  }
};

/// A test may add one of its own, before any is looked up.
std::vector<Method>& methods();

/// Null if there is none, as for a user's curve.
const Method* find_method(std::string_view name);

const Method& method_of(SamplingMethod method);
const Method& method_of(Approximation method);

inline bool is_plain_simulation(const Result& result) {
  return result.sampling && result.method == method_of(SamplingMethod::monte_carlo).name;
}

/// Throws InputError if an option is out of range, or if the method refuses the study.
Result run_method(const Method& method, const MethodCall& call);

}  // namespace patina::detail
