// Runs the built program, as a user would.
#pragma once

#include <nlohmann/json.hpp>
#include <string>
#include <vector>

namespace patina::test {

struct Outcome {
  int status = -1;
  std::string out;
  std::string err;

  nlohmann::json json() const { return nlohmann::json::parse(out); }
};

Outcome run_patina(const std::vector<std::string>& arguments);

/// With standard error on a terminal. It gets Ctrl-C as soon as it has shown `cue` there.
Outcome interrupt_patina(const std::vector<std::string>& arguments, const std::string& cue);

}  // namespace patina::test
