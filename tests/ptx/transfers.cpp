// Instructions that move bits: between registers, and to and from memory.
#include <cstring>

#include "tests/ptx/actions.hpp"

namespace ptx {
namespace {

using Word = std::uint64_t;

/// Either side may be a list of narrower registers, the lowest first.
void move(Warp& warp, const Instruction& instruction, Lanes lanes) {
  const std::vector<Register>&to = instruction.operands[0].registers,
        &from = instruction.operands[1].registers;
  const std::size_t read = instruction.bytes / from.size(), written = instruction.bytes / to.size();
  const auto low = [](Word word, std::size_t bytes) { return word & ~Word{0} >> (64 - 8 * bytes); };
  for_lanes(lanes, [&](unsigned lane) {
    Word whole = 0;
    for (std::size_t i = 0; i < from.size(); ++i)
      whole |= low(warp.get<Word>(from[i], lane), read) << 8 * read * i;
    for (std::size_t i = 0; i < to.size(); ++i)
      warp.set(to[i], lane, low(whole >> 8 * written * i, written));
  });
}

template <class T>
void load(Warp& warp, const Instruction& instruction, Lanes lanes) {
  const std::vector<Register>& to = instruction.operands[0].registers;
  for_lanes(lanes, [&](unsigned lane) {
    const std::byte* const from =
        warp.memory(instruction, instruction.operands[1], lane, to.size() * sizeof(T), Use::read);
    for (std::size_t i = 0; i < to.size(); ++i) {
      T value{};
      std::memcpy(&value, from + i * sizeof value, sizeof value);
      warp.set(to[i], lane, value);
    }
  });
}

void store(Warp& warp, const Instruction& instruction, Lanes lanes) {
  const std::vector<Register>& from = instruction.operands[1].registers;
  for_lanes(lanes, [&](unsigned lane) {
    std::byte* const to = warp.memory(instruction, instruction.operands[0], lane,
                                      from.size() * instruction.bytes, Use::write);
    for (std::size_t i = 0; i < from.size(); ++i) {
      const auto value = warp.get<Word>(from[i], lane);
      std::memcpy(to + i * instruction.bytes, &value, instruction.bytes);
    }
  });
}

enum Update : unsigned { add, least, most };

/// `atom` begins with a register for the old value, and `red` does not.
template <class T>
void update(Warp& warp, const Instruction& instruction, Lanes lanes) {
  const std::size_t address = instruction.operands.size() - 2;
  for_lanes(lanes, [&](unsigned lane) {
    std::byte* const cell =
        warp.memory(instruction, instruction.operands[address], lane, sizeof(T), Use::update);
    T old{};
    std::memcpy(&old, cell, sizeof old);
    const auto given = warp.get<T>(instruction.first[address + 1], lane);
    const auto sum = static_cast<T>(static_cast<Word>(old) + static_cast<Word>(given));
    const T value = instruction.mode == add     ? sum
                    : instruction.mode == least ? std::min(old, given)
                                                : std::max(old, given);
    std::memcpy(cell, &value, sizeof value);
    if (address > 0) warp.set(instruction.first[0], lane, old);
  });
}

template <Word Tag, bool IsAdded>
void convert_address(Warp& warp, const Instruction& instruction, Lanes lanes) {
  for_lanes(lanes, [&](unsigned lane) {
    const auto address = warp.get<Word>(instruction.first[1], lane);
    warp.set(instruction.first[0], lane, IsAdded ? address + Tag : address - Tag);
  });
}

Action address_action(const std::string& stem) {
  if (stem == "cvta.global" || stem == "cvta.to.global") return convert_address<0, true>;
  if (stem == "cvta.shared") return convert_address<shared_tag, true>;
  if (stem == "cvta.local") return convert_address<local_tag, true>;
  if (stem == "cvta.to.shared") return convert_address<shared_tag, false>;
  return stem == "cvta.to.local" ? convert_address<local_tag, false> : nullptr;
}

}  // namespace

Action memory_action(Instruction& instruction) {
  const std::vector<std::string>& words = instruction.words;
  if (instruction.bytes == 0) return nullptr;
  if (stem_of(instruction) == "mov") return move;
  if (words[0] == "cvta") return address_action(stem_of(instruction));
  if (!place_among(words[0], {"ld", "st", "atom", "red"})) return nullptr;

  std::optional<unsigned> operation;
  for (const std::string& word : std::span(words).subspan(1, words.size() - 2)) {
    if (const auto space = place_among(word, {"", "global", "shared", "local", "param"})) {
      instruction.space = static_cast<Space>(*space);
    } else if (const auto found = place_among(word, {"add", "min", "max"})) {
      operation = found;
    } else if (!place_among(word, {"v2", "v4", "nc", "volatile", "relaxed", "cta", "gpu"})) {
      return nullptr;
    }
  }
  if (words[0] == "st") return store;
  instruction.mode = operation.value_or(0);
  return by_type(words.back(), [&]<class T>(T) -> Action {
    if constexpr (std::is_integral_v<T>) {
      if (words[0] == "ld") return load<T>;
      return operation ? update<T> : nullptr;
    } else {  // by its bits, so that a NaN keeps its own
      return words[0] == "ld" ? load<std::conditional_t<sizeof(T) == 4, std::uint32_t, Word>>
                              : nullptr;
    }
  });
}

}  // namespace ptx
