#include "kernels/cuda/listing.hpp"

#include <algorithm>
#include <map>
#include <span>

#include "kernels/core/formula/phased_model.hpp"

namespace patina::detail {
namespace {

/// In instructions and moves. NVRTC takes some ten seconds for so many.
constexpr std::size_t longest_compiled = 15'000;

class PhaseLister {
 public:
  PhaseLister(const Program& program, const Phase& phase, std::size_t first_constant)
      : program_(program), phase_(phase), first_constant_(first_constant), next_slot_(phase.slots) {
    for (const Instruction& instruction : phase.code) add_instruction(instruction);
    for (const Transfer& route : phase.routes) add_route(route);
  }

  void append_to(Listing& listing) const {
    std::vector<double>& words = listing.words;
    const auto add = [&](std::size_t count) { words.push_back(static_cast<double>(count)); };
    words.push_back(place_of(phase_.turn));
    add(phase_.draws / draws_per_block);
    add(phase_.code.size() + copies_.size());
    words.insert(words.end(), code_.begin(), code_.end());

    const auto is_of_states = [](const Transfer& report) {
      return static_cast<Channel>(report.target) == Channel::states;
    };
    add(static_cast<std::size_t>(std::ranges::count_if(phase_.reports, is_of_states)));
    for (const Transfer& report : phase_.reports) {
      if (!is_of_states(report)) continue;
      words.insert(words.end(), {place_of(report.condition), place_of(report.values[0])});
      add(report.values.size() - 1);
      for (const Slot value : std::span(report.values).subspan(1)) words.push_back(place_of(value));
    }
    words.insert(words.end(), routes_.begin(), routes_.end());
    listing.temporaries = std::max(listing.temporaries, next_slot_ - first_temporary());
  }

 private:
  Slot first_temporary() const {
    return program_.first_field_slot() + static_cast<Slot>(phase_.fields.size());
  }
  bool is_field(Slot slot) const {
    return slot >= program_.first_field_slot() && slot < first_temporary();
  }

  double place_of(Slot slot) const {
    if (slot == 0) return -1;
    if (slot <= program_.open) return first_open_place + slot - 1.0;
    if (slot < program_.first_field_slot()) return -static_cast<double>(first_constant_ + slot - 1);
    if (is_field(slot)) return phase_.fields[slot - program_.first_field_slot()];
    return program_.fields + slot - first_temporary();
  }

  void add_instruction(const Instruction& instruction) {
    const std::uint32_t count = operand_count(instruction.op);
    code_.insert(code_.end(), {static_cast<double>(instruction.op), place_of(instruction.result),
                               static_cast<double>(count)});
    for (std::uint32_t i = 0; i < count; ++i) code_.push_back(place_of(instruction.operands.at(i)));
  }

  /// Fields change one by one, so one that gives its value to another is copied first.
  Slot safe_from_moves(Slot slot) {
    if (!is_field(slot)) return slot;
    const auto [copy, is_new] = copies_.try_emplace(slot, next_slot_);
    if (is_new) add_instruction({Op::min, next_slot_++, {slot, slot}});
    return copy->second;
  }

  void add_route(const Transfer& route) {
    std::vector<double> rest{static_cast<double>(route.target)};
    for (std::size_t i = 0; i < route.values.size(); ++i) {
      if (route.target < 0) {
        rest.push_back(place_of(route.values[i]));
        continue;
      }
      const double field = program_.phases[static_cast<std::size_t>(route.target)].fields[i];
      if (place_of(route.values[i]) != field)
        rest.insert(rest.end(), {field, place_of(safe_from_moves(route.values[i]))});
    }
    routes_.insert(routes_.end(), {place_of(route.condition), static_cast<double>(rest.size())});
    routes_.insert(routes_.end(), rest.begin(), rest.end());
  }

  const Program& program_;
  const Phase& phase_;
  std::size_t first_constant_;
  Slot next_slot_;
  std::map<Slot, Slot> copies_;
  std::vector<double> code_, routes_;
};

std::size_t length_of(const Program& program) {
  std::size_t length = 0;
  for (const Phase& phase : program.phases) {
    length += phase.code.size();
    for (const Transfer& route : phase.routes) length += route.values.size();
  }
  return length;
}

}  // namespace

bool is_too_long_to_compile(const Program& program) {
  return length_of(program) > longest_compiled;
}

double seconds_to_compile(const Program& program) {
  const double share = static_cast<double>(length_of(program)) / longest_compiled;
  return 1.5 + (share > 1 ? 0 : 5 * share * (1 + share));
}

/// Two words are left over, so that no constant is at 0 or 1.
Listing::Listing(const Program& program) : words(program.phases.size() + 2) {
  const std::size_t first_constant = words.size();
  words.insert(words.end(), program.constants.begin(), program.constants.end());
  for (std::size_t i = 0; i < program.phases.size(); ++i) {
    words[i] = static_cast<double>(words.size());
    PhaseLister(program, program.phases[i], first_constant).append_to(*this);
  }
}

}  // namespace patina::detail
