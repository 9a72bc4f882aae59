// Runs the built program, as a user would.
#pragma once

#include <nlohmann/json.hpp>
#include <string>
#include <vector>

namespace patina::test {

using Words = std::vector<std::string>;

struct Outcome {
  int status = -1;
  std::string out;
  std::string err;

  nlohmann::json json() const { return nlohmann::json::parse(out); }
};

Outcome run_patina(const Words& arguments);

/// With standard error on a terminal. It gets Ctrl-C as soon as it has shown `cue` there.
Outcome interrupt_patina(const Words& arguments, const std::string& cue);

}  // namespace patina::test
