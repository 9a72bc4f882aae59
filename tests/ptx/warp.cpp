#include "tests/ptx/warp.hpp"

#include <cstring>

namespace ptx {
namespace {

std::uint64_t special_value(const std::string& name, const Block& block, unsigned thread) {
  const unsigned lane = thread % warp_size;
  if (name == dynamic_shared_start) return block.kernel.shared_bytes;
  if (name == "WARP_SZ") return warp_size;
  if (name == "%laneid") return lane;
  if (name == "%lanemask_lt") return (1ULL << lane) - 1;
  if (name == "%lanemask_le") return (2ULL << lane) - 1;

  const std::size_t axis = std::string_view("xyz").find(name.back());
  const auto along = [&](unsigned index, const std::array<unsigned, 3>& sizes) {
    for (std::size_t lower = 0; lower < axis; ++lower) index /= sizes.at(lower);
    return index % sizes.at(axis);
  };
  const std::string_view stem = axis < 3 ? std::string_view(name).substr(0, name.size() - 1) : "";
  if (stem == "%tid.") return along(thread, block.launch.block);
  if (stem == "%ctaid.") return along(block.index, block.launch.grid);
  if (stem == "%ntid.") return block.launch.block.at(axis);
  if (stem == "%nctaid.") return block.launch.grid.at(axis);
  throw Fault("unknown register " + name);
}

}  // namespace

Warp::Warp(Block& block, unsigned index)
    : block_(block),
      index_(index),
      living_(~Lanes{0} >>
              (warp_size - std::min(warp_size, block.launch.threads() - index * warp_size))),
      registers_(block.kernel.registers),
      local_(block.kernel.local_bytes * warp_size, junk),
      parameters_(block.launch.parameters),
      parties_{{0, 0, living_}} {
  std::memset(registers_.data(), static_cast<int>(junk), registers_.size() * sizeof registers_[0]);
  for (const auto& [value, place] : block.kernel.constants) registers_[place].fill(value);
  for (const auto& [name, place] : block.kernel.specials) {
    for (unsigned lane = 0; lane < warp_size; ++lane)
      registers_[place][lane] = special_value(name, block, index * warp_size + lane);
  }
}

void Warp::blame(const Instruction& instruction, const std::string& problem) const {
  throw Fault(problem + ", at `" + instruction.text + "`, in thread " +
              std::to_string(index_ * warp_size + last_lane_) + " of block " +
              std::to_string(block_.index) + " of " + block_.kernel.name);
}

std::byte* Warp::memory(const Instruction& instruction, const Operand& address, unsigned lane,
                        std::size_t bytes, Use use) {
  last_lane_ = lane;
  std::uint64_t place =
      get<std::uint64_t>(address.registers[0], lane) + static_cast<std::uint64_t>(address.offset);
  Space space = instruction.space;
  if (space == Space::generic) {
    const std::uint64_t tag = place >> 56 << 56;
    space = tag == shared_tag ? Space::shared : tag == local_tag ? Space::local : Space::global;
  }
  if (space != Space::global) place = static_cast<std::uint32_t>(place);
  if (place % bytes != 0) throw Fault("an address is misaligned");

  if (space == Space::parameter || space == Space::local) {
    const std::size_t size = space == Space::local ? block_.kernel.local_bytes : parameters_.size();
    if (place + bytes > size) throw Fault("a thread's own memory is used beyond its end");
    return space == Space::local ? &local_[lane * size + place] : &parameters_[place];
  }
  // Kernels may read what they then leave unused, but an update needs a value.
  bool is_unwritten = false;
  std::byte* const found =
      space == Space::shared
          ? block_.shared.at(place, bytes, use, index_ * warp_size + lane, is_unwritten)
          : block_.global.at(place, bytes, use, block_.launch.device, is_unwritten);
  if (is_unwritten && (use == Use::update || space == Space::global))
    throw Fault("memory is used before it is written");
  return found;
}

/// Lanes that go round a loop again wait for the rest of it.
void Warp::send(std::size_t from, std::size_t to, Lanes lanes) {
  const std::vector<Instruction>& code = block_.kernel.code;
  if (lanes != 0)
    parties_.push_back(
        {to, code[to].turn <= code[from].turn ? code[to].last_turn : code[to].turn, lanes});
}

bool Warp::must_wait(const Instruction& instruction, Lanes lanes) const {
  if (instruction.control != Control::warp_barrier)
    return instruction.control == Control::block_barrier;
  Lanes members = 0;
  for_lanes(lanes, [&](unsigned lane) {
    const auto own = get<Lanes>(instruction.operands.back().registers[0], lane);
    if ((own >> lane & 1) == 0) throw Fault("a lane is not in its own mask");
    members |= own;
  });
  return (members & living_ & ~lanes) != 0;
}

/// Until these lanes branch, end or wait, or others have an earlier turn.
void Warp::follow(std::size_t place, Lanes lanes) {
  const std::vector<Instruction>& code = block_.kernel.code;
  std::size_t next_of_others = SIZE_MAX;
  for (const Party& party : parties_) {
    if (!party.waits) next_of_others = std::min(next_of_others, party.turn);
  }
  for (;; ++place) {
    const Instruction& instruction = code[place];
    const Lanes active =
        instruction.guard.registers.empty() ? lanes : where(instruction.guard, lanes);
    try {
      if (must_wait(instruction, active))
        return parties_.push_back({place, instruction.turn, lanes, true});
      if (instruction.action != nullptr) instruction.action(*this, instruction, active);
    } catch (const Fault& fault) {
      blame(instruction, fault.what());
    }
    ++block_.counts.issued;
    block_.counts.by_lanes += static_cast<unsigned>(std::popcount(lanes));

    if (instruction.control == Control::branch) send(place, instruction.target, active);
    if (instruction.control == Control::exit) {
      living_ &= ~active;
      for (Party& party : parties_) party.waits = false;  // they may have waited for these
    }
    if (instruction.control == Control::branch || instruction.control == Control::exit)
      return send(place, place + 1, lanes & ~active);
    const Instruction& next = code[place + 1];
    if (next.turn >= next_of_others || next.turn < instruction.turn ||
        (next.control != Control::onward && !parties_.empty()))
      return send(place, place + 1, lanes);
  }
}

void Warp::run() {
  for (;;) {
    const auto first = std::ranges::min_element(
        parties_, {}, [](const Party& party) { return std::pair(party.waits, party.turn); });
    if (first == parties_.end() || first->waits) return;
    const std::size_t place = first->place;
    Lanes lanes = 0;
    for (const Party& party : parties_) lanes |= party.place == place ? party.lanes : 0;
    std::erase_if(parties_, [&](const Party& party) { return party.place == place; });
    follow(place, lanes);
  }
}

const Instruction* Warp::barrier() const {
  if (parties_.empty()) return nullptr;
  const Instruction& instruction = block_.kernel.code[parties_.front().place];
  if (parties_.size() > 1 || instruction.control != Control::block_barrier)
    blame(instruction, "the lanes of a warp fail to meet");
  return &instruction;
}

bool Warp::votes_at_barrier() const {
  const Instruction* const instruction = barrier();
  return instruction != nullptr && instruction->words[1] == "red" &&
         where(instruction->operands.back(), living_) != 0;
}

void Warp::pass_barrier(bool any_vote) {
  const Instruction* const instruction = barrier();
  if (instruction == nullptr) return;
  if (instruction->words[1] == "red")
    for_lanes(living_, [&](unsigned lane) { set(instruction->first[0], lane, any_vote); });
  ++block_.counts.issued;
  block_.counts.by_lanes += static_cast<unsigned>(std::popcount(living_));
  const std::size_t place = parties_.front().place;
  parties_.clear();
  send(place, place + 1, living_);
}

}  // namespace ptx
