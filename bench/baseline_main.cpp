// Runs a plain scalar program for bench/peers, and prints its mean, its error and its seconds.
#include <fmt/format.h>

#include <exception>
#include <iostream>
#include <string>

#include "bench/scalar_program.hpp"
#include "host/base/control.hpp"
#include "host/models/crack/crack_model.hpp"
#include "host/study/study.hpp"
#include "patina/study.hpp"

int main(int argc, char** argv) try {
  if (argc != 3) throw patina::InputError("give corrosion or crack, and a number of paths");
  const std::uint64_t paths = std::stoull(argv[2]);
  const auto crack = patina::Study::read(PATINA_EXAMPLES "/crack.toml");
  const patina::detail::Stopwatch stopwatch;
  const auto [mean, error] =
      std::string(argv[1]) == "crack"
          ? baseline::crack_life(crack.data().view<patina::detail::CrackModel>()->spec, paths, 1)
          : baseline::corrosion_life(paths, 1);
  fmt::print("{} {} {}\n", mean, error, stopwatch.seconds());
} catch (const std::exception& error) {
  std::cerr << "error: " << error.what() << '\n';
  return 1;
}
