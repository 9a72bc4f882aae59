// A model in C++: steady wear, and shocks that add to it or break the part outright.
#pragma once

#include <patina/model.hpp>

struct Shocks {
  enum Mode { worn, broken };

  double intensity = 1;
  double limit = 10;
  double fatal_share = 0;

  patina::Life operator()(patina::Random& random, double horizon) const {
    double time = 0, wear = 0;
    while (time <= horizon) {
      const double wait = random.exponential(intensity);
      if (wear + wait >= limit) return {time + limit - wear, worn};
      time += wait;
      wear += wait + 1;
      if (random.uniform() < fatal_share) return {time, broken};
      if (wear >= limit) break;
    }
    return {time, worn};
  }
};
