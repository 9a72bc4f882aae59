// The models that every back end is built for. A new model is added here, and to no kernel.
#pragma once

#include <cstdint>
#include <variant>
#include <vector>

#include "patina/detail/models/corrosion.hpp"
#include "patina/detail/models/crack.hpp"

namespace patina::detail {

/// A model with the table that it reads, which a back end may copy to its own memory.
template <PathModel ModelType>
struct Tabled {
  using Model = ModelType;
  Model parameters;
  std::vector<typename Model::Row> rows;

  Model reading(const typename Model::Row* table) const {
    Model model = parameters;
    model.table = table;
    return model;
  }

  Model on_host() const { return reading(rows.data()); }
};

using AnyModel = std::variant<Tabled<Corrosion<float>>, Tabled<Corrosion<double>>,
                              Tabled<Crack<float>>, Tabled<Crack<double>>>;

}  // namespace patina::detail
