#include <exception>
#include <iostream>

#include "shocks.hpp"

int main() try {
  const patina::Model model{.life = Shocks{}, .failure_modes = {"worn", "broken"}, .times = {4.5}};
  const patina::Result result = patina::simulate(model, {.paths = 1'000'000});
  const auto [mean, error] = result.mean_exit_time.value_or(patina::Estimate{});
  std::cout << "mean life " << mean << " +- " << error << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
