#include "host/decisions/actions/policy.hpp"

#include <algorithm>
#include <utility>

#include "host/base/files/sealed_file.hpp"
#include "host/methods/maintenance/maintenance_files.hpp"

namespace patina::detail {
namespace {

constexpr FileKind policy_file{"policy", 1, "Make it again with `patina maintain --save-rule`."};

void visit_policy(auto& file, auto& policy) {
  file(policy.fingerprint, policy.terms, policy.axes, policy.direction, policy.tree.splits,
       policy.orders, policy.lowest, policy.highest);
}

}  // namespace

std::uint64_t terms_of(const StudyData& study) {
  return checksum(study.further_tables.at("maintenance"));
}

std::string file_of(const Policy& policy) {
  SealedWriter file;
  visit_policy(file, policy);
  return file.sealed(policy_file);
}

Policy read_policy(const std::string& source, std::string bytes, const StudyData& study) {
  SealedReader reader(source, std::move(bytes), policy_file);
  Policy policy;
  visit_policy(reader, policy);
  if (policy.fingerprint != fingerprint_of(study))
    reader.refuse("it was made for another model or horizon than that of " + study.source);
  if (policy.terms != terms_of(study))
    reader.refuse("it was made for other actions or costs than those of " + study.source);
  const ActedModel& model = *study.actions;
  const std::size_t count = policy.axes.size();
  reader.expect(is_sound(policy.tree, count + 1) && policy.orders.size() == policy.tree.cells() &&
                policy.lowest.size() == count && policy.highest.size() == count &&
                std::ranges::all_of(policy.axes,
                                    [&](std::int32_t axis) {
                                      return axis >= progress_axis &&
                                             axis < std::ssize(model.spec.variables);
                                    }) &&
                std::ranges::all_of(policy.orders, [&](const CellOrder& order) {
                  return order.action >= 0 && order.action < std::ssize(model.actions);
                }));
  return policy;
}

}  // namespace patina::detail
