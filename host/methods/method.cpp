#include "host/methods/method.hpp"

#include <algorithm>

#include "host/methods/sampling/sampling.hpp"
#include "patina/error.hpp"

namespace patina::detail {
namespace {

template <class Enumerator>
const Method& row_with(std::optional<Enumerator> Method::*column, Enumerator value) {
  const auto row = std::ranges::find(methods(), std::optional(value), column);
  if (row == methods().end()) throw InputError("the options name no known method");
  return *row;
}

}  // namespace

const Method* find_method(std::string_view name) {
  const auto row = std::ranges::find(methods(), name, &Method::name);
  return row == methods().end() ? nullptr : &*row;
}

const Method& method_of(SamplingMethod method) { return row_with(&Method::sampling, method); }
const Method& method_of(Approximation method) { return row_with(&Method::approximation, method); }

Result run_method(const Method& method, const MethodCall& call) {
  ComparisonOptions options = call.options;
  if (method.sampling) options.simulation.method = *method.sampling;
  if (method.approximation) options.reliability.method = *method.approximation;
  if (method.check != nullptr) method.check(options);
  if (const Refusal refusal = method.refusal_of(call.study))
    throw InputError(call.study.source + ": " + *refusal);

  const MethodCall own{call.study, options, call.control, call.context, call.enough};
  Result result = method.role == MethodRole::sampler ? run_sampler(method, own) : method.run(own);
  if (result.method.empty()) result.method = method.name;
  return result;
}

}  // namespace patina::detail
