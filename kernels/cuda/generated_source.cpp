// Writes a program as CUDA source, around the kernel that the built-in models use.
#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <iterator>

#include "kernels/cuda/listing.hpp"
#include "kernels/cuda/pool_layout.hpp"
#include "kernels/cuda/runtime_compiler.hpp"

namespace patina::detail {
namespace {

constexpr const char* opening = R"(#include "kernels/cuda/{0}.cuh"

namespace patina::detail {{

struct Generated : {1} {{
  using Real = Scalar;
  static constexpr int seats = {2}, places = {3}, phases = {4};
  static constexpr bool is_shared = {5}, has_payoffs = {6};
)";

constexpr const char* run_opening = R"(
  template <class Seat, class Launch>
  __device__ unsigned run(unsigned phase, Seat seat, const Launch& batch,
                          std::uint32_t offset) const {{
)";

constexpr const char* batch_kernel = R"(
extern "C" __global__ void __launch_bounds__({2})
    {0}(const BatchPaths<Generated::Real> paths, const Generated model,
        const CurandPhilox generator, const {1} sink, Sums* warp_sums) {{
  run_batch<Generated>({{paths, model, generator}}, sink, warp_sums);
}}
)";

constexpr const char* pieces_kernel = R"(
extern "C" __global__ void __launch_bounds__({1})
    {0}(const DevicePiece<Generated>* __restrict__ pieces, std::uint32_t count, unsigned* taken,
        Sums* piece_sums) {{
  run_pieces(pieces, count, taken, piece_sums);
}}
)";

constexpr const char* leg_kernel = R"(
extern "C" __global__ void __launch_bounds__({1})
    {0}(const BatchPaths<Generated::Real> paths, const Generated model,
        const CurandPhilox generator, const HistogramSink sink, Sums* warp_sums,
        const DeviceLeg<Generated::Real> leg) {{
  run_leg<Generated>({{paths, model, generator}}, sink, warp_sums, leg);
}}
)";

constexpr const char* entry_opening = R"(
  static constexpr unsigned width = {}, end_width = {};

  template <class Seat>
  static __device__ unsigned enter([[maybe_unused]] Seat seat, const DeviceLeg<Real>& leg,
                                   [[maybe_unused]] std::uint32_t row) {{
)";

/// In instructions, roughly.
std::size_t cost_of(const Phase& phase) {
  constexpr std::size_t of_a_turn = 40, of_a_draw = 20, of_a_function = 25;
  std::size_t cost = of_a_turn + phase.fields.size() + of_a_draw * phase.draws;
  for (const Instruction& step : phase.code)
    cost += (step.op > Op::sqrt && step.op < Op::add) || step.op == Op::pow ? of_a_function : 2;
  return cost;
}

bool has_payoffs(const Program& program) {
  const auto pays = [&](const Transfer& route) {
    if (route.target >= 0) return false;
    const Slot payoff = route.values[end_payoff];
    return payoff <= program.open || payoff >= program.first_field_slot() ||
           program.constants[payoff - 1] != 0;
  };
  return std::ranges::any_of(
      program.phases, [&](const Phase& phase) { return std::ranges::any_of(phase.routes, pays); });
}

class SourceWriter {
 public:
  SourceWriter(const Program& program, KernelSet kernels)
      : program_(program),
        layout_(program),
        has_payoffs_(program.legs.width > 0 || has_payoffs(program)) {
    const std::string_view real = program.is_single ? "float" : "double";
    const bool is_listed = is_too_long_to_compile(program);
    write(opening, is_listed ? "listed_model" : "phased_kernel",
          is_listed ? fmt::format("ListedModel<{}, {}, {}, {}>", real, program.fields,
                                  Listing(program).temporaries, layout_.leaving)
                    : fmt::format("PhasedModel<{}>", real),
          layout_.seats, layout_.places, program.phases.size(), layout_.is_shared, has_payoffs_);
    write_costs();
    if (program.legs.width > 0) write_entry();
    if (!is_listed) {
      write(run_opening);
      write_phases(0, program.phases.size());
      write("  }}\n");
    }
    write("}};\n");
    const unsigned threads = 32 * layout_.warps;
    if (program.legs.width > 0) {
      write(leg_kernel, generated_leg_kernel, threads);
    } else if (kernels == KernelSet::for_fleets) {
      write(pieces_kernel, generated_pieces_kernel, threads);
    } else {
      write(batch_kernel, generated_tally_kernel, "HistogramSink", threads);
      write(batch_kernel, generated_times_kernel, "ExitTimeSink", threads);
    }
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
    if (slot <= program_.open) return fmt::format("open_constants[{}]", slot - 1);
    if (slot >= program_.first_field_slot()) return fmt::format("r{}", slot);
    const double value = program_.constants[slot - 1];
    if (!program_.is_single)
      return fmt::format("bit_cast<Real>({:#x}ULL)", std::bit_cast<std::uint64_t>(value));
    return fmt::format("bit_cast<Real>({:#x}U)",
                       std::bit_cast<std::uint32_t>(static_cast<float>(value)));
  }

  /// Where a lane watches several queues, all count alike.
  void write_costs() {
    write("\n  static __device__ float cost([[maybe_unused]] unsigned phase) {{\n    return ");
    for (std::size_t i = 0; i < program_.phases.size() && program_.phases.size() <= 32; ++i)
      write("phase == {} ? {}.0F : ", i, cost_of(program_.phases[i]));
    write("1.0F;\n  }}\n");
  }

  void write_entry() {
    const LegLayout& legs = program_.legs;
    write(entry_opening, legs.width, legs.end_width);
    for (const bool is_birth : {true, false}) {
      const std::uint32_t phase = is_birth ? 0 : legs.resume_phase;
      write("    {}{{\n", is_birth ? "if (leg.is_birth) " : "");
      for (const std::uint32_t field : program_.phases[phase].fields) {
        write("      seat[{}] = leg.argument({}, row);\n", layout_.place_of_field[field],
              legs.source_of_field[field]);
      }
      write("      return {};\n    }}\n", phase);
    }
    write("  }}\n");
  }

  /// As a binary search for the phase.
  void write_phases(std::size_t first, std::size_t end) {
    if (end - first == 1) return write_phase(program_.phases[first]);
    write("    if (phase < {}) {{\n", (first + end) / 2);
    write_phases(first, (first + end) / 2);
    write("    }} else {{\n");
    write_phases((first + end) / 2, end);
    write("    }}\n");
  }

  void write_phase(const Phase& phase) {
    Slot slot = program_.first_field_slot();
    for (const std::uint32_t field : phase.fields)
      write("      [[maybe_unused]] const Real r{} = seat[{}];\n", slot++,
            layout_.place_of_field[field]);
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
      write_route(phase, route);
    }
    write("      }}\n");
  }

  void write_instruction(const Instruction& instruction) {
    const auto& [op, result, operands] = instruction;
    std::string names = name_of(operands[0]);
    for (std::uint32_t i = 1; i < operand_count(op); ++i) names += ", " + name_of(operands[i]);
    if (op == Op::lookup)
      return write("      r{} = entry_at(table, table_size, {});\n", result, names);
    write("      r{} = apply<Op{{{}}}>({});\n", result, static_cast<std::uint32_t>(op), names);
  }

  void write_route(const Phase& phase, const Transfer& route) {
    if (route.target < 0) {
      for (std::uint32_t i = 0; i < layout_.leaving && i < route.values.size(); ++i) {
        if (i != end_payoff || has_payoffs_)
          write("        seat[{}] = {};\n", i, name_of(route.values[i]));
      }
      return write("        return 0;\n");
    }
    const auto& fields = program_.phases[static_cast<std::size_t>(route.target)].fields;
    for (std::size_t i = 0; i < fields.size(); ++i) {
      const std::uint32_t place = layout_.place_of_field[fields[i]];
      const std::size_t held = route.values[i] - program_.first_field_slot();
      if (held >= phase.fields.size() || layout_.place_of_field[phase.fields[held]] != place)
        write("        seat[{}] = {};\n", place, name_of(route.values[i]));
    }
    write("        return {};\n", route.target);
  }

  const Program& program_;
  const PoolLayout layout_;
  const bool has_payoffs_;
};

}  // namespace

std::string generated_source(const Program& program, KernelSet kernels) {
  return SourceWriter(program, kernels).text;
}

std::vector<double> device_table(const Program& program) {
  std::vector<double> table = program.table;
  if (is_too_long_to_compile(program))
    std::ranges::copy(Listing(program).words, std::back_inserter(table));
  return table;
}

}  // namespace patina::detail
