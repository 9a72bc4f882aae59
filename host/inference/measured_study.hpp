// A study as `fit` and `predict` read it: again and again, with some of its numbers left open.
#pragma once

#include <toml++/toml.h>

#include <span>
#include <string>
#include <vector>

#include "host/analyses/readings/vocabulary.hpp"
#include "host/base/files/text_file.hpp"
#include "host/base/toml/settings.hpp"
#include "host/study/inspected_model.hpp"
#include "host/study/study.hpp"

namespace patina::detail {

/// A key whose value each path is given, as `form` says: "{}", "exp({})" or "-exp({})".
struct OpenKey {
  std::string key;
  std::string form = "{}";
};

class MeasuredStudy {
 public:
  /// Throws InputError, also if the model is no PDMP that can be written as formulas.
  MeasuredStudy(Text text, std::string source, std::vector<Setting> settings);

  MeasuredStudy with(std::span<const Setting> more) const;

  /// With its settings, and with the files of its tables read into it.
  toml::table table() const;

  /// Its parameters are the open numbers, in their order. `correlates` keeps `model.correlation`.
  InspectedModel open(std::span<const OpenKey> keys, bool correlates) const;

  Vocabulary vocabulary() const;

  /// Throws InputError if the records hold what the study gives no meaning to.
  void check(const Records& records, bool needs_error) const;

  const std::string& source() const { return data.source; }

  StudyData data;  ///< whose default times are the caller's to fill in
  InspectedModel model;

 private:
  Text text_;
  std::vector<Setting> settings_;
};

}  // namespace patina::detail
