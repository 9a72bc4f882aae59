// A PTX kernel, in the form that the interpreter runs.
#pragma once

#include <cstdint>
#include <map>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace ptx {

/// A kernel has done what a GPU would not allow, or what the interpreter does not know.
class Fault : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

inline constexpr unsigned warp_size = 32;

/// A bit for each lane of a warp.
using Lanes = std::uint32_t;

/// Constants and special registers are registers too, which are filled in as a warp starts.
using Register = std::uint32_t;

struct Operand {
  std::vector<Register> registers;  ///< several in braces, or the two of `a|p`
  std::int64_t offset = 0;          ///< of an address
  bool is_negated = false;
};

enum class Space { generic, global, shared, local, parameter };

/// Where a lane goes after an instruction.
enum class Control { onward, branch, exit, warp_barrier, block_barrier };

struct Instruction;
class Warp;
using Action = void (*)(Warp&, const Instruction&, Lanes);

struct Instruction {
  std::string text;
  std::vector<std::string> words;  ///< of the opcode, such as add, rn and f32
  std::vector<Operand> operands;
  std::vector<Register> first;  ///< register of each operand, padded to five
  Operand guard;                ///< with no register if there is none
  std::size_t target = 0;       ///< of a branch

  Control control = Control::onward;
  Action action = nullptr;
  Space space = Space::generic;
  unsigned bytes = 0;  ///< of its type
  unsigned mode = 0;   ///< whose meaning is the action's own

  std::size_t turn = 0;       ///< lanes that have parted run in the order of this
  std::size_t last_turn = 0;  ///< of the loop that begins here, if one does
};

struct Kernel {
  struct Parameter {
    std::size_t offset, bytes;
  };

  std::string name;
  int architecture = 0;
  std::vector<Parameter> parameters;
  std::size_t parameter_bytes = 0, shared_bytes = 0, local_bytes = 0;
  unsigned most_threads = 1024, least_blocks = 0;

  Register registers = 0;
  std::map<std::uint64_t, Register> constants;
  std::map<std::string, Register> specials;
  std::vector<Instruction> code;
};

/// What stands for the start of the shared memory that a launch asks for.
inline constexpr std::string_view dynamic_shared_start = "%dynamic_shared";

/// The `.target` of a module, such as 80.
int architecture_of(std::string_view module);

bool has_kernel(std::string_view module, const std::string& name);

/// Throws Fault for anything in it that is not known, even if it would never run.
Kernel parse_kernel(std::string_view module, const std::string& name);

/// Sets the instruction's action and what that needs. Throws Fault.
void decode(Instruction& instruction);

/// Sets the turns, such that parted lanes meet again as early as they can.
void order_turns(std::vector<Instruction>& code);

}  // namespace ptx
