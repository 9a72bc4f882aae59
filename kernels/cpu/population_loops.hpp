// The loops over a population's members, which the compiler vectorises for each instruction set.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "kernels/core/leg.hpp"

namespace patina::detail {

/// `Target` is private to the file of an instruction set, so that no other gets its code.
template <class T, class Target>
struct PopulationLoops {
  [[gnu::flatten]] static void gather(const T* column, const std::uint32_t* rows, std::size_t count,
                                      T* to) {
#pragma GCC unroll 8
    for (std::size_t i = 0; i < count; ++i) to[i] = column[rows[i]];
  }

  [[gnu::flatten]] static void points_of_ranks(std::uint64_t seed, std::size_t count,
                                               std::uint32_t* ranks) {
#pragma omp simd
    for (std::size_t i = 0; i < count; ++i) ranks[i] = point_of_rank(ranks[i], seed);
  }

  [[gnu::flatten]] static void even_draws(const EvenAxis& axis, const std::uint32_t* points,
                                          std::size_t count, T* offsets) {
    if (axis.place == EvenAxis::first)
      return draws_on<EvenAxis::first>(axis, points, count, offsets);
    if (axis.place == EvenAxis::second)
      return draws_on<EvenAxis::second>(axis, points, count, offsets);
    draws_on<EvenAxis::later>(axis, points, count, offsets);
  }

  [[gnu::flatten]] static void sort_keys(const SortKey& key, const T* columns, std::size_t spacing,
                                         std::size_t count, std::uint32_t* keys) {
    constexpr std::size_t tile = 512;
    for (std::size_t first = 0; first < count; first += tile) {
      const std::size_t rows = std::min(tile, count - first);
      std::fill_n(keys + first, rows, 0);
      for (std::uint32_t a = 0; a < key.axis_count; ++a) {
        const SortAxis axis = key.axes[a];
        float sums[tile];
#pragma omp simd
        for (std::size_t i = 0; i < rows; ++i) sums[i] = axis.offset;
        for (std::uint32_t t = 0; t < axis.term_count; ++t)
          add(axis.terms[t], columns + axis.terms[t].column * spacing + first, rows, sums);
#pragma omp simd
        for (std::size_t i = 0; i < rows; ++i)
          keys[first + i] = axis.extended(keys[first + i], sums[i]);
      }
    }
  }

 private:
  template <EvenAxis::AxisPlace Place>
  static void draws_on(const EvenAxis axis, const std::uint32_t* points, std::size_t count,
                       T* offsets) {
#pragma omp simd
    for (std::size_t i = 0; i < count; ++i) offsets[i] = axis.draw_of<T, Place>(points[i]);
  }

  static void add(const SortTerm term, const T* values, std::size_t rows, float* sums) {
    if (term.is_logarithmic) {  // NOLINT(bugprone-branch-clone): it cannot see into the loops
#pragma omp simd
      for (std::size_t i = 0; i < rows; ++i)
        sums[i] += term.factor * SortTerm::logarithm(static_cast<float>(values[i]));
    } else {
#pragma omp simd
      for (std::size_t i = 0; i < rows; ++i) sums[i] += term.factor * static_cast<float>(values[i]);
    }
  }
};

}  // namespace patina::detail
