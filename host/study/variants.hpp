// A study whose keys take other values, as in a sweep or a fleet.
#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "host/base/toml/settings.hpp"
#include "host/study/study.hpp"

namespace patina::detail {

/// A number that the kernels read at run time.
struct OpenNumber {
  Setting setting;  ///< whose value is not used
  double value;     ///< unless an experiment gives another
  bool is_non_negative;
};

/// What a study has at a key.
struct KeyContents {
  bool exists = false;
  std::optional<double> number{};
};

/// Any thread may use it.
class StudyVariants {
 public:
  virtual ~StudyVariants() = default;

  /// The key of each name that stands for a parameter.
  virtual std::map<std::string, std::string> parameter_keys() const = 0;

  /// The same for variables, whose names alone set nothing.
  virtual std::map<std::string, std::string> variable_keys() const = 0;

  /// Throws InputError if it is no key, or leads through a list to nowhere.
  virtual KeyContents contents_of(const Setting& setting) const = 0;

  /// Its output times are left empty if it names none. Throws InputError.
  virtual StudyData read(std::span<const Setting> settings) const = 0;

  /// The same with some numbers left open, if the model takes a formula for each.
  virtual std::optional<StudyData> read_open(std::span<const Setting> settings,
                                             std::span<const OpenNumber> numbers) const = 0;
};

}  // namespace patina::detail
