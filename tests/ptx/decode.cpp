// Chooses an instruction's action; those of control and of a whole warp are here too.
#include "tests/ptx/actions.hpp"

namespace ptx {
namespace {

enum Shuffle : unsigned { up, down, butterfly, indexed };

void shuffle(Warp& warp, const Instruction& instruction, Lanes lanes) {
  std::array<std::uint32_t, warp_size> offered{};
  for_lanes(lanes, [&](unsigned lane) {
    offered.at(lane) = warp.get<std::uint32_t>(instruction.first[1], lane);
  });
  for_lanes(lanes, [&](unsigned lane) {
    const int own = static_cast<int>(lane), given = warp.get<int>(instruction.first[2], lane) & 31;
    const int packed = warp.get<int>(instruction.first[3], lane), fixed = packed >> 8 & 31;
    const int bound = (own & fixed) | (packed & 31 & ~fixed);
    int source = (own & fixed) | (given & ~fixed);
    if (instruction.mode != indexed)
      source = instruction.mode == butterfly ? own ^ given
               : instruction.mode == up      ? own - given
                                             : own + given;
    const bool is_within = instruction.mode == up ? source >= bound : source <= bound;
    const auto from = static_cast<unsigned>(is_within ? source : own);
    if ((lanes >> from & 1) == 0) throw Fault("a shuffle reads a lane that takes no part");
    warp.set(instruction.first[0], lane, offered.at(from));
    if (instruction.operands[0].registers.size() == 2)
      warp.set(instruction.operands[0].registers[1], lane, is_within);
  });
}

enum Vote : unsigned { ballot, any, all };

void vote(Warp& warp, const Instruction& instruction, Lanes lanes) {
  const Lanes ayes = warp.where(instruction.operands[1], lanes);
  for_lanes(lanes, [&](unsigned lane) {
    const Lanes voters = warp.get<Lanes>(instruction.first[2], lane) & lanes;
    const bool is_carried =
        instruction.mode == any ? (ayes & voters) != 0 : (ayes & voters) == voters;
    warp.set(instruction.first[0], lane,
             instruction.mode == ballot ? ayes & voters : Lanes{is_carried});
  });
}

void meet(Warp& warp, const Instruction& instruction, Lanes lanes) {
  for (Lanes left = lanes; left != 0;) {
    const Lanes members =
        warp.get<Lanes>(instruction.first[0], static_cast<unsigned>(std::countr_zero(left))) &
        lanes;
    warp.meet(members);
    left &= ~members;
  }
}

void trap(Warp& /*warp*/, const Instruction& /*instruction*/, Lanes lanes) {
  if (lanes != 0) throw Fault("the kernel has stopped itself");
}

/// For one that has no action. Fences need none, as threads run one at a time.
std::optional<Control> control_of(const Instruction& instruction) {
  const std::string opcode = stem_of(instruction, 0);
  const bool is_plain = instruction.guard.registers.empty();
  if (opcode == "bra" || opcode == "bra.uni") return Control::branch;
  if (opcode == "ret" || opcode == "exit") return Control::exit;
  if (opcode == "membar.cta" || opcode == "membar.gl") return Control::onward;
  if ((opcode == "bar.sync" || opcode == "barrier.sync") && is_plain &&
      instruction.operands.size() == 1)
    return Control::block_barrier;
  if (opcode == "bar.red.or.pred" && is_plain && instruction.operands.size() == 3)
    return Control::block_barrier;
  return std::nullopt;
}

}  // namespace

Action collective_action(Instruction& instruction) {
  const std::string stem = stem_of(instruction);
  const auto chosen = [&](Action action, unsigned mode) {
    instruction.control = Control::warp_barrier, instruction.mode = mode;
    return action;
  };
  if (const auto mode =
          place_among(stem, {"shfl.sync.up", "shfl.sync.down", "shfl.sync.bfly", "shfl.sync.idx"}))
    return chosen(shuffle, *mode);
  if (const auto mode = place_among(stem, {"vote.sync.ballot", "vote.sync.any", "vote.sync.all"}))
    return chosen(vote, *mode);
  if (stem == "vote.ballot.sync") return chosen(vote, ballot);
  return stem_of(instruction, 0) == "bar.warp.sync" ? chosen(meet, 0) : nullptr;
}

void decode(Instruction& instruction) {
  if (const auto control = control_of(instruction)) {
    instruction.control = *control;
    return;
  }
  by_type(instruction.words.back(), [&](auto value) -> Action {
    instruction.bytes = sizeof value;
    return nullptr;
  });
  if (instruction.words[0] == "trap") instruction.action = trap;
  for (const auto choose : {collective_action, memory_action, arithmetic_action}) {
    if (instruction.action == nullptr) instruction.action = choose(instruction);
  }
  if (instruction.action == nullptr) throw Fault("unknown instruction: " + instruction.text);
}

}  // namespace ptx
