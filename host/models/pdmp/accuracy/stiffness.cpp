#include "host/models/pdmp/accuracy/stiffness.hpp"

#include <algorithm>
#include <vector>

#include "host/engine/pilot.hpp"
#include "host/models/pdmp/accuracy/traits.hpp"
#include "host/models/pdmp/host_program.hpp"
#include "patina/error.hpp"

namespace patina::detail::formula {
namespace {

/// How many explicit steps an implicit one must save.
constexpr double implicit_cost = 3;

/// Paths that take no more steps than this, besides a few for each stay, need no race.
constexpr double few_steps = 200, steps_for_a_stay = 8;

/// Many short paths, which are those of a pilot, meet a stiff mode that is rare, and a few long
/// ones stiffness that comes late.
struct Heat {
  double paths;
  std::int64_t steps;
};
constexpr Heat heats[]{{4096, 600}, {8, 20'000}};

struct Progress {
  double steps, stays, age;
  bool has_ended;
};

std::vector<Progress> progress_of(const PdmpSpec& spec, const Output& output, std::size_t paths) {
  Stepper stepper(spec, Precision::float64);
  stepper.additions.reported = {stepper.steps};
  std::vector<Progress> all(paths);
  HostProgram(stepper).run({pilot_seed, horizon_of(output)}, {0, paths},
                           [&](Channel, std::size_t path, std::span<const double> end) {
                             all[path] = {end.back(), end[end_stays], end[end_age],
                                          end[end_time] >= 0 && end[end_cause] != fault_cause};
                           });
  return all;
}

/// A path that has not ended is taken to go on at its pace, as far as its rival.
double steps_to_match(std::span<const Progress> own, std::span<const Progress> rivals) {
  double sum = 0;
  for (std::size_t i = 0; i < own.size(); ++i) {
    const bool lags = !own[i].has_ended && own[i].age < rivals[i].age;
    sum += (own[i].steps + 1) * (lags ? rivals[i].age / own[i].age : 1);
  }
  return sum;
}

}  // namespace

bool is_stiff(PdmpSpec spec, const Output& output) {
  const Traits traits = traits_of(spec);
  if (!traits.has_odes || !Stepper(spec, Precision::float64).motion.is_approximate()) return false;
  const auto first = std::ranges::upper_bound(output.times, 0.0);
  spec.time_scale = first != output.times.end() ? *first : 0;
  const double width = width_of_model(spec);
  for (const auto [paths, steps] : heats) {
    if (steps > heats[0].steps && width > 4) break;
    const auto count =
        static_cast<std::size_t>(traits.has_draws ? std::max(paths / width, 8.0) : 1);
    spec.max_steps = spec.max_jumps = steps;
    spec.integrator = Integrator::dormand_prince;
    const std::vector<Progress> plain = progress_of(spec, output, count);
    const bool all_end = std::ranges::all_of(plain, &Progress::has_ended);
    const auto is_slow = [](const Progress& path) {
      return path.steps > few_steps + steps_for_a_stay * path.stays ||
             (!path.has_ended && path.stays == 1);
    };
    try {
      spec.integrator = Integrator::rosenbrock;
      if (std::ranges::any_of(plain, is_slow)) {
        const std::vector<Progress> implicit = progress_of(spec, output, count);
        if (steps_to_match(plain, implicit) > implicit_cost * steps_to_match(implicit, plain))
          return true;
      }
    } catch (const InputError&) {
      return false;  // its Jacobian is too full
    }
    if (all_end) break;
  }
  return false;
}

}  // namespace patina::detail::formula
