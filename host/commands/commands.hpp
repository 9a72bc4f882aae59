// Each of the commands.
#pragma once

#include <string>

#include "host/analyses/fleet/asset_table.hpp"
#include "host/base/json.hpp"
#include "host/commands/job.hpp"
#include "host/study/outlook.hpp"

namespace patina::commands {

/// simulate, solve and compare.
Status run_methods(Job& job);

/// Checks every value before it runs any. An interruption keeps those that had finished.
Status run_sweep(Job& job);

/// A row that goes wrong is a failure, which the other rows outlive.
Status run_fleet(Job& job);

Status run_maintain(Job& job);
Status run_advise(Job& job);
Status run_optimize(Job& job);
Status run_sensitivity(Job& job);
Status run_fit(Job& job);
Status run_predict(Job& job);
Status run_crossvalidate(Job& job);

/// A wrong answer is a disagreement.
Status run_bench(Job& job);

/// Tries each GPU and NVRTC, to say why any would not be used.
Status run_devices(Job& job);

// What they share.

/// Those three, for the crack model.
Status run_crack_fit(Job& job);
Status run_crack_prediction(Job& job);
Status run_crack_validation(Job& job);

/// A structure that has gone wrong is a failure, which the others outlive.
Status give_outlooks(Job& job, const Study& study, const detail::Records& records,
                     const std::function<std::vector<detail::Outlook>()>& predict);

detail::Records records_of(const Measurements& measurements);

Comparison compute(const Arguments& arguments, const detail::MethodCall& call);
Answer lifetime_answer(const Study& study, const Comparison& outcome, bool is_compared);

/// maintain and advise, for a study with actions. `rule` is the contents of the file `source`.
Status run_actions(Job& job, const Study& study);
Answer action_advice(const Study& study, const std::string& source, const std::string& rule,
                     const ObservedState& state);

/// With the grids read or trained.
MaintenanceOptions maintenance_options(const Job& job, const Study& study);
Answer plan_answer(const Study& study, const MaintenancePlan& plan);

detail::AssetTable read_assets(Request& request);

Study example_study(const std::string& name);

/// The CPU and the GPUs.
struct Hardware {
  std::string text;
  detail::Json json;
};

Hardware describe_hardware();

}  // namespace patina::commands
