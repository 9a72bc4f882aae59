// Writes a program as CUDA source, around the kernel that the built-in models use.
#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <iterator>

#include "kernels/cuda/listing.hpp"
#include "kernels/cuda/runtime_compiler.hpp"

namespace patina::detail {
namespace {

constexpr const char* opening = R"(#include "kernels/cuda/phased_kernel.cuh"

namespace patina::detail {{

struct Generated : PhasedModel<{0}> {{
  using Real = {0};

  template <class>
  struct State {{
    int phase;
    Real field[{1}];
  }};

  template <class Launch>
  __device__ Advance<Generated, Real> advance(State<Real>& path, const Launch& batch,
                                              std::uint32_t offset) const {{
    Advance<Generated, Real> step{{{{}}, true, 0}};
)";

constexpr const char* listed_opening = R"(#include "kernels/cuda/listed_model.cuh"

namespace patina::detail {{

struct Generated : ListedModel<{}, {}, {}, {}> {{}};
)";

constexpr const char* kernel_text = R"(
extern "C" __global__ void __launch_bounds__(threads_per_block)
    {0}(const Batch<Generated> batch, const {1} sink, Sums* warp_sums) {{
  run_paths(batch, sink, warp_sums);
}}
)";

/// One call takes a path through each phase at most once, in order, so that a warp's lanes meet.
class SourceWriter {
 public:
  explicit SourceWriter(const Program& program) : program_(program) {
    const std::string_view real = program.is_single ? "float" : "double";
    if (is_too_long_to_compile(program)) {
      write(listed_opening, real, program.phases.size(), program.fields,
            Listing(program).temporaries);
    } else {
      write(opening, real, program.fields + 1);
      for (std::size_t phase = 0; phase < program.phases.size(); ++phase) write_phase(phase);
      write("    return step;\n  }}\n}};\n");
    }
    write(kernel_text, generated_tally_kernel, "HistogramSink");
    write(kernel_text, generated_times_kernel, "ExitTimeSink");
    write("\n}}  // namespace patina::detail\n");
  }

  std::string text;

 private:
  template <class... Values>
  void write(std::string_view pattern, const Values&... values) {
    fmt::format_to(std::back_inserter(text), fmt::runtime(pattern), values...);
  }

  /// A constant goes by its bits, which also serves for infinities.
  std::string name_of(Slot slot) const {
    if (slot == 0) return "batch.horizon";
    if (slot >= program_.first_field_slot()) return fmt::format("r{}", slot);
    const double value = program_.constants[slot - 1];
    if (!program_.is_single)
      return fmt::format("bit_cast<Real>({:#x}ULL)", std::bit_cast<std::uint64_t>(value));
    return fmt::format("bit_cast<Real>({:#x}U)",
                       std::bit_cast<std::uint32_t>(static_cast<float>(value)));
  }

  void write_phase(std::size_t index) {
    const Phase& phase = program_.phases[index];
    write("    if (path.phase == {}) {{\n", index);
    Slot slot = program_.first_field_slot();
    for (const std::uint32_t field : phase.fields)
      write("      const Real r{} = path.field[{}];\n", slot++, field);
    for (Slot temporary = slot; temporary < phase.slots; ++temporary)
      write("      [[maybe_unused]] Real r{};\n", temporary);
    for (std::uint32_t page = 0; page * draws_per_block < phase.draws; ++page) {
      write("      draw_into(batch, offset, {}, {}, r{}, r{}, r{}, r{});\n", name_of(phase.turn),
            page, slot, slot + 1, slot + 2, slot + 3);
      slot += draws_per_block;
    }
    for (const Instruction& instruction : phase.code) write_instruction(instruction);
    for (const Transfer& report : phase.reports) {
      if (static_cast<Channel>(report.target) != Channel::states) continue;
      for (std::size_t i = 1; i < report.values.size(); ++i) {
        write("      if (0 < {}) tally_state(*this, {} + {}, {});\n", name_of(report.condition),
              name_of(report.values[0]), i - 1, name_of(report.values[i]));
      }
    }
    for (const Transfer& route : phase.routes) {
      write("      {}", &route == &phase.routes.front() ? "" : "} else ");
      if (&route != &phase.routes.back()) write("if (0 < {}) ", name_of(route.condition));
      write("{{\n");
      write_route(route);
    }
    write("      }}\n    }}\n");
  }

  void write_instruction(const Instruction& instruction) {
    const auto& [op, result, operands] = instruction;
    std::string names = name_of(operands[0]);
    for (std::uint32_t i = 1; i < operand_count(op); ++i) names += ", " + name_of(operands[i]);
    if (op == Op::lookup)
      return write("      r{} = entry_at(table, table_size, {});\n", result, names);
    write("      r{} = apply<Op{{{}}}>({});\n", result, static_cast<std::uint32_t>(op), names);
  }

  void write_route(const Transfer& route) {
    write("        path.phase = {};\n", route.target);
    if (route.target < 0) {
      return write(
          "        step = {{{{{}, {{{}, {}}}}}, false, static_cast<std::uint32_t>({})}};\n",
          name_of(route.values[end_time]), name_of(route.values[end_cause]),
          name_of(route.values[end_payoff]), name_of(route.values[end_stays]));
    }
    const auto& fields = program_.phases[static_cast<std::size_t>(route.target)].fields;
    for (std::size_t i = 0; i < fields.size(); ++i)
      write("        path.field[{}] = {};\n", fields[i], name_of(route.values[i]));
  }

  const Program& program_;
};

}  // namespace

std::string generated_source(const Program& program) { return SourceWriter(program).text; }

std::vector<double> device_table(const Program& program) {
  std::vector<double> table = program.table;
  if (is_too_long_to_compile(program))
    std::ranges::copy(Listing(program).words, std::back_inserter(table));
  return table;
}

}  // namespace patina::detail
