// Interprets a program on the device, from its listing. The time to compile a program grows with
// the square of its length, and the time to compile this does not depend on it.
#pragma once

#include "kernels/cuda/phased_kernel.cuh"

namespace patina::detail {

/// The listing follows the table; listing.hpp gives its layout.
template <class Real, int Fields, int Temporaries, int Leaving>
struct ListedModel : PhasedModel<Real> {
  /// Reads one phase. All the lanes read the same words at once.
  template <class Seat>
  struct PhaseReader {
    const Real* listing;
    const Real* word;
    Seat field;
    Real* temporary;
    const Real* open_constants;
    Real horizon;

    __device__ int next() { return static_cast<int>(*word++); }

    __device__ Real value_of(int place) const {
      if (place >= first_open_place) return open_constants[place - first_open_place];
      if (place >= Fields) return temporary[place - Fields];
      if (place >= 0) return field[place];
      return place == -1 ? horizon : listing[-place];
    }

    __device__ Real next_value() { return value_of(next()); }
  };

  template <class Reader>
  __device__ void compute(Reader& in) const {
    for (int count = in.next(); count > 0; --count) {
      const auto op = static_cast<Op>(in.next());
      Real& result = in.temporary[in.next() - Fields];
      const int operands = in.next();
      const Real a = in.next_value(), b = operands > 1 ? in.next_value() : a;
      const Real c = operands > 2 ? in.next_value() : a, d = operands > 3 ? in.next_value() : a;
      if (op == Op::lookup) result = entry_at(this->table, this->table_size, a);
      with_operation(op, [&]<Op Operation>() {
        result = apply_to<Operation>([&](int i) {
          return i == 0 ? a : i == 1 ? b : i == 2 ? c : d;
        });
      });
    }
  }

  template <class Reader>
  __device__ void report(Reader& in) const {
    for (int count = in.next(); count > 0; --count) {
      const Real holds = in.next_value(), first = in.next_value();
      for (int i = 0, values = in.next(); i < values; ++i) {
        const Real value = in.next_value();
        if (0 < holds) tally_state(*this, first + static_cast<Real>(i), value);
      }
    }
  }

  /// Returns the next phase, or 0 for a path that leaves.
  template <class Reader>
  __device__ unsigned take_route(Reader& in) const {
    while (!(0 < in.next_value())) {
      const int length = in.next();
      in.word += length;
    }
    const int length = in.next(), target = in.next();
    for (int moves = target < 0 ? 0 : length / 2; moves > 0; --moves) {
      const int field = in.next();
      in.field[field] = in.next_value();
    }
    if (target >= 0) return static_cast<unsigned>(target);
    Real end[Leaving];
    const int count = length - 1 < Leaving ? length - 1 : Leaving;
    for (int i = 0; i < count; ++i) end[i] = in.next_value();
    for (int i = 0; i < count; ++i) in.field[i] = end[i];
    return 0;
  }

  template <class Seat, class Launch>
  __device__ unsigned run(unsigned phase, Seat seat, const Launch& batch,
                          std::uint32_t offset) const {
    Real temporary[Temporaries];
    const Real* const listing = this->table + this->table_size;
    PhaseReader<Seat> in{listing,
                         listing + static_cast<int>(listing[phase]),
                         seat,
                         temporary,
                         this->open_constants,
                         batch.horizon};
    const Real turn = in.next_value();
    for (int page = 0, pages = in.next(); page < pages; ++page) {
      Real* const draws = temporary + page * draws_per_block;
      draw_into(batch, offset, turn, static_cast<std::uint32_t>(page), draws[0], draws[1], draws[2],
                draws[3]);
    }
    compute(in);
    report(in);
    return take_route(in);
  }
};

}  // namespace patina::detail
