// What every model offers. All else that a method may need of one is a view: an interface that the
// method declares, and that a model derives from if it can give it. docs/development/extending.md
// lists the views.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "patina/options.hpp"

namespace patina::detail {

class ModelFields;
struct Output;
struct Runnable;

struct ModelFacts {
  std::string description;                 ///< such as "corrosion in 3 environments"
  std::vector<std::string> state_names{};  ///< the variables, and what else the study observes
  bool is_costly = false;                  ///< so that methods should evaluate it sparingly
  bool is_tied_to_times = false;           ///< a run says nothing of other times than its own
  bool has_fingerprint = true;             ///< or else a change to it could not be noticed
  bool is_smooth_in_draws = true;          ///< so that a small move of a draw moves a path little
  bool is_too_wide_for_grids = false;      ///< its state has over 200 numbers
};

/// It does not change once a study holds it, and any thread may use it.
class StudyModel {
 public:
  explicit StudyModel(ModelFacts its_facts) : facts(std::move(its_facts)) {}
  virtual ~StudyModel() = default;

  /// The [model] table with its defaults, in the order of the fingerprint.
  virtual void list_fields(ModelFields& fields) const = 0;

  /// In a precision that has been chosen.
  virtual Runnable runnable(const Output& output, Precision precision) const = 0;

  ModelFacts facts;
};

}  // namespace patina::detail
