// The models that every back end is built for. A new model is added here, and to no kernel.
#pragma once

#include <utility>
#include <variant>
#include <vector>

#include "kernels/models/corrosion.hpp"
#include "kernels/models/crack.hpp"
#include "kernels/models/maintained.hpp"

namespace patina::detail {

/// A model with the tables that it reads, which a back end may copy to its own memory.
template <PathModel ModelType>
struct Tabled {
  using Model = ModelType;
  using RuleRow = Quad<typename Model::Scalar>;
  Model parameters;
  std::vector<typename Model::Row> rows;
  std::vector<RuleRow> rule_rows{};  ///< of a maintained model

  Model reading(const typename Model::Row* table, [[maybe_unused]] const RuleRow* rule) const {
    Model model = parameters;
    model.table = table;
    if constexpr (is_maintained<Model>) model.rule = rule;
    return model;
  }

  Model on_host() const { return reading(rows.data(), rule_rows.data()); }
};

template <class... Models>
struct ModelList {
  using Plain = std::variant<Tabled<Models>...>;
  using Any = std::variant<Tabled<Models>..., Tabled<Maintained<Models>>...>;
};

using AllModels = ModelList<Corrosion<float>, Corrosion<double>, Crack<float>, Crack<double>>;

/// A model as a study states it.
using PlainModel = AllModels::Plain;

/// What a back end runs: such a model, left alone or under a rule.
using AnyModel = AllModels::Any;

struct AssetModel {
  AnyModel tabled;
};

inline AnyModel left_alone(PlainModel model) {
  return std::visit([](auto& tabled) { return AnyModel(std::move(tabled)); }, model);
}

}  // namespace patina::detail
