// Models that run with other numbers on the same kernels, as in a sweep or a fleet.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "host/engine/numerics.hpp"
#include "kernels/models/all.hpp"

namespace patina::detail {

/// What a few pairs of paths say of an arithmetic, for one asset.
struct AssetAudit {
  Numerics numerics;    ///< for its errors
  Arithmetic needed{};  ///< the same, or the next finer one that it should try
};

/// A model from formulas.
class OpenView {
 public:
  virtual ~OpenView() = default;

  /// The same model, whose paths are those of `open`: its study, read with some numbers left open.
  /// So many `runs` share what is compiled.
  virtual std::shared_ptr<const StudyModel> with_paths_of(const StudyData& open,
                                                          std::size_t runs) const = 0;

  /// Of a model that was read with open numbers: formulas of them, whose signs and finiteness are
  /// all that its reader would have checked. The function gives their values.
  virtual std::function<std::vector<double>(std::span<const double>)> open_checks() const = 0;

  /// Of one that has such paths. Any thread may call it, with an asset's parameters.
  virtual std::function<AssetAudit(const double* parameters)> asset_auditor(
      const Output& output, const SimulationOptions& options, const Numerics& chosen) const = 0;
};

/// A built-in model, whose numbers a kernel reads from a table.
class TabledView {
 public:
  virtual ~TabledView() = default;

  /// Throws InputError if its tables would be too large.
  virtual PlainModel tabled(Precision precision) const = 0;
};

}  // namespace patina::detail
