#pragma once

#include <stdexcept>

namespace patina {

/// A study, a file or an option is wrong. The message gives the place, the cause and a remedy.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The input is sound, but the computation or the hardware failed.
class ComputationError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The stop flag was raised before there was any result to give.
class Interrupted : public std::runtime_error {
 public:
  Interrupted() : std::runtime_error("interrupted") {}
};

}  // namespace patina
