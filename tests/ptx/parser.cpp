// Reads one kernel of a PTX module.
#include <algorithm>
#include <cctype>

#include "tests/ptx/kernel.hpp"

namespace ptx {
namespace {

/// Words, with their dots, and single marks.
class Tokens {
 public:
  explicit Tokens(std::string_view text) : rest_(text) { advance(); }

  std::string_view peek() const { return next_; }

  std::string take() {
    if (next_.empty()) throw Fault("the PTX ends within a kernel");
    std::string token(next_);
    advance();
    return token;
  }

  bool accept(std::string_view token) {
    if (next_ != token) return false;
    advance();
    return true;
  }

  void expect(std::string_view token) {
    if (!accept(token))
      throw Fault("expected " + std::string(token) + " before " + std::string(next_));
  }

 private:
  void advance() {
    for (;;) {
      rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t\r\n"), rest_.size()));
      if (!rest_.starts_with("//")) break;
      rest_.remove_prefix(std::min(rest_.find('\n'), rest_.size()));
    }
    const auto is_letter = [](unsigned char letter) {
      return std::isalnum(letter) != 0 ||
             std::string_view("_$%.").find(static_cast<char>(letter)) != std::string_view::npos;
    };
    auto length =
        static_cast<std::size_t>(std::ranges::find_if_not(rest_, is_letter) - rest_.begin());
    if (length == 0 && !rest_.empty()) length = 1;
    next_ = rest_.substr(0, length);
    rest_.remove_prefix(length);
  }

  std::string_view rest_, next_;
};

/// 0f and 0d begin the bits of a float and of a double.
std::uint64_t number_in(const std::string& token) {
  const bool is_real = token.size() > 2 && token[0] == '0' &&
                       std::string_view("fFdD").find(token[1]) != std::string_view::npos;
  std::size_t used = 0;
  const std::string digits = is_real ? token.substr(2) : token;
  const std::uint64_t value = std::stoull(digits, &used, is_real ? 16 : 0);
  if (used + (digits.ends_with('U') ? 1 : 0) != digits.size())
    throw Fault("unknown number " + token);
  return value;
}

std::size_t start_of(std::string_view module, const std::string& name) {
  return module.find(".entry " + name + '(');
}

class KernelParser {
 public:
  KernelParser(std::string_view module, const std::string& name)
      : module_(module), tokens_(module.substr(start_of(module, name))) {
    kernel.name = name;
    kernel.architecture = architecture_of(module);
    read_heading();
    for (scopes_.emplace_back(); !scopes_.empty();) read_statement();
    for (const auto& [place, label] : branches_) {
      if (!labels_.contains(label)) throw Fault("unknown label " + label);
      kernel.code[place].target = labels_.at(label);
    }
    kernel.shared_bytes = (kernel.shared_bytes + 15) / 16 * 16;  // for what a launch adds
    kernel.code.emplace_back().control = Control::exit;
    order_turns(kernel.code);
  }

  Kernel kernel;

 private:
  /// Such as `.align 8 .b8 name[64]`. Gives it the next place in a space of `used` bytes.
  Kernel::Parameter place_variable(Tokens& tokens, std::size_t& used) {
    std::size_t alignment = 0, bytes = 0;
    bool is_pointer = false;
    while (tokens.peek().starts_with('.')) {
      const std::string word = tokens.take();
      if (word == ".align") {
        const std::size_t given = number_in(tokens.take());
        if (!is_pointer) alignment = given;
      } else if (word == ".ptr" || word == ".global") {
        is_pointer = true;
      } else {
        bytes = number_in(word.substr(2)) / 8;
      }
    }
    const std::string name = tokens.take();
    alignment = std::max({alignment, bytes, std::size_t{1}});
    if (tokens.accept("[")) bytes *= number_in(tokens.take()), tokens.expect("]");
    const std::size_t offset = (used + alignment - 1) / alignment * alignment;
    used = offset + bytes;
    addresses_[name] = offset;
    return {offset, bytes};
  }

  void read_heading() {
    tokens_.expect(".entry"), tokens_.expect(kernel.name), tokens_.expect("(");
    while (tokens_.accept(".param")) {
      kernel.parameters.push_back(place_variable(tokens_, kernel.parameter_bytes));
      tokens_.accept(",");
    }
    tokens_.expect(")");
    while (!tokens_.accept("{")) {
      const std::string directive = tokens_.take();
      std::uint64_t product = number_in(tokens_.take());
      while (tokens_.accept(",")) product *= number_in(tokens_.take());
      if (directive == ".maxntid") {
        kernel.most_threads = static_cast<unsigned>(product);
      } else if (directive == ".minnctapersm") {
        kernel.least_blocks = static_cast<unsigned>(product);
      } else {
        throw Fault("unknown directive " + directive);
      }
    }
  }

  void read_statement() {
    if (tokens_.accept("{")) return static_cast<void>(scopes_.emplace_back());
    if (tokens_.accept("}")) return scopes_.pop_back();
    if (tokens_.accept(".reg")) {
      declare_registers();
    } else if (tokens_.accept(".shared")) {
      place_variable(tokens_, kernel.shared_bytes);
    } else if (tokens_.accept(".local")) {
      place_variable(tokens_, kernel.local_bytes);
    } else if (tokens_.accept(".pragma")) {
      while (tokens_.peek() != ";") tokens_.take();
    } else {
      return read_instruction();
    }
    tokens_.expect(";");
  }

  /// Each gets its place when it is first used.
  void declare_registers() {
    tokens_.take();
    do {
      const std::string name = tokens_.take();
      if (!tokens_.accept("<")) {
        scopes_.back()[name] = unplaced;
        continue;
      }
      for (std::uint64_t count = number_in(tokens_.take()); count-- > 0;)
        scopes_.back()[name + std::to_string(count)] = unplaced;
      tokens_.expect(">");
    } while (tokens_.accept(","));
  }

  template <class Key>
  Register filled_in(std::map<Key, Register>& known, const Key& key) {
    const auto [entry, is_new] = known.try_emplace(key, kernel.registers);
    if (is_new) ++kernel.registers;
    return entry->second;
  }

  /// One that the module declares outside its kernels.
  bool place_shared_variable(const std::string& name) {
    const std::size_t place = module_.find(' ' + name + '[');
    if (place == std::string_view::npos) return false;
    Tokens line(module_.substr(module_.rfind('\n', place) + 1));
    if (line.accept(".extern")) return false;
    line.accept(".weak"), line.accept(".visible");
    if (!line.accept(".shared"))
      throw Fault("variables in global memory are not modelled: " + name);
    place_variable(line, kernel.shared_bytes);
    return true;
  }

  Register read_register(std::string& text) {
    const bool is_negative = tokens_.accept("-");
    const std::string name = tokens_.take();
    text += (is_negative ? " -" : " ") + name.substr(0, 40);
    if (std::isdigit(static_cast<unsigned char>(name[0])) != 0)
      return filled_in(kernel.constants, is_negative ? -number_in(name) : number_in(name));
    for (std::size_t depth = scopes_.size(); depth-- > 0;) {
      const auto found = scopes_[depth].find(name);
      if (found == scopes_[depth].end()) continue;
      if (found->second == unplaced) found->second = kernel.registers++;
      return found->second;
    }
    if (name == "_") return kernel.registers++;
    if (name[0] == '%' || name == "WARP_SZ") return filled_in(kernel.specials, name);
    if (addresses_.contains(name) || place_shared_variable(name))
      return filled_in(kernel.constants, addresses_.at(name));
    if (module_.find(' ' + name + "[];") == std::string_view::npos)
      throw Fault("unknown name " + name);
    return filled_in(kernel.specials, std::string(dynamic_shared_start));
  }

  Operand read_operand(std::string& text) {
    Operand operand;
    operand.is_negated = tokens_.accept("!");
    const bool is_address = tokens_.accept("["), is_list = tokens_.accept("{");
    do {
      operand.registers.push_back(read_register(text));
    } while (tokens_.accept(is_list ? "," : "|"));
    if (tokens_.accept("+")) {
      const std::int64_t sign = tokens_.accept("-") ? -1 : 1;
      operand.offset = sign * static_cast<std::int64_t>(number_in(tokens_.take()));
      text += '+' + std::to_string(operand.offset);
      if (!is_address) throw Fault("an offset outside an address is not modelled:" + text);
    }
    if (is_address || is_list) tokens_.expect(is_list ? "}" : "]");
    return operand;
  }

  void read_instruction() {
    Instruction instruction;
    if (std::string guard; tokens_.accept("@")) instruction.guard = read_operand(guard);
    instruction.text = tokens_.take();
    if (tokens_.accept(":"))
      return static_cast<void>(labels_[instruction.text] = kernel.code.size());
    for (std::size_t from = 0, to = 0; to != std::string::npos; from = to + 1) {
      to = instruction.text.find('.', from);
      instruction.words.push_back(instruction.text.substr(from, to - from));
    }
    if (instruction.words[0] == "bra") branches_.emplace_back(kernel.code.size(), tokens_.take());
    if (instruction.words[0] == "call") throw Fault("unknown instruction: " + instruction.text);
    while (!tokens_.accept(";")) {
      instruction.first.push_back(
          instruction.operands.emplace_back(read_operand(instruction.text)).registers[0]);
      tokens_.accept(",");
    }
    instruction.first.resize(std::max<std::size_t>(instruction.first.size(), 5),
                             filled_in(kernel.constants, std::uint64_t{0}));
    decode(instruction);
    kernel.code.push_back(std::move(instruction));
  }

  static constexpr Register unplaced = UINT32_MAX;

  std::string_view module_;
  Tokens tokens_;
  std::vector<std::map<std::string, Register>> scopes_;
  std::map<std::string, std::uint64_t> addresses_;
  std::map<std::string, std::size_t> labels_;
  std::vector<std::pair<std::size_t, std::string>> branches_;
};

}  // namespace

int architecture_of(std::string_view module) {
  constexpr std::string_view directive = ".target sm_";
  const std::size_t place = module.find(directive);
  return place == std::string_view::npos
             ? 0
             : std::stoi(std::string(module.substr(place + directive.size(), 4)));
}

bool has_kernel(std::string_view module, const std::string& name) {
  return start_of(module, name) != std::string_view::npos;
}

Kernel parse_kernel(std::string_view module, const std::string& name) {
  if (!has_kernel(module, name)) throw Fault("there is no PTX for " + name);
  return KernelParser(module, name).kernel;
}

}  // namespace ptx
