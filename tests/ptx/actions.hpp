// What each instruction does. Each function gives null for an opcode or a modifier that it does not
// know, so that nothing is ever guessed.
#pragma once

#include <initializer_list>
#include <optional>

#include "tests/ptx/warp.hpp"

namespace ptx {

Action arithmetic_action(Instruction& instruction);
Action memory_action(Instruction& instruction);
Action collective_action(Instruction& instruction);

inline std::optional<unsigned> place_among(std::string_view word,
                                           std::initializer_list<std::string_view> words) {
  const auto* const found = std::ranges::find(words, word);
  return found == words.end() ? std::nullopt
                              : std::optional(static_cast<unsigned>(found - words.begin()));
}

/// The opcode without its last `types` words, such as "mul.hi".
inline std::string stem_of(const Instruction& instruction, std::size_t types = 1) {
  std::string stem = instruction.words[0];
  for (std::size_t i = 1; i + types < instruction.words.size(); ++i)
    stem += '.' + instruction.words[i];
  return stem;
}

/// Calls `choose` with a value of the type that PTX calls so.
template <class Choose>
Action by_type(std::string_view type, Choose choose) {
  if (type == "f32") return choose(float{});
  if (type == "f64") return choose(double{});
  if (type == "s8") return choose(std::int8_t{});
  if (type == "s16") return choose(std::int16_t{});
  if (type == "s32") return choose(std::int32_t{});
  if (type == "s64") return choose(std::int64_t{});
  if (type == "u8" || type == "b8") return choose(std::uint8_t{});
  if (type == "u16" || type == "b16") return choose(std::uint16_t{});
  if (type == "u32" || type == "b32") return choose(std::uint32_t{});
  if (type == "u64" || type == "b64") return choose(std::uint64_t{});
  return nullptr;
}

}  // namespace ptx
