// How far an asset has been simulated: what a checkpoint keeps of it, and what ranks exchange.
#pragma once

#include <optional>
#include <tuple>
#include <vector>

#include "host/base/files/sealed_file.hpp"
#include "host/study/study.hpp"
#include "kernels/core/host_tally.hpp"

namespace patina::detail {

/// How the paths of an asset are computed. One that meets trouble starts again in a later way.
struct PathWay {
  enum Stiffness : std::uint32_t { as_studied, tries_stiff, gave_up_stiff };

  Arithmetic arithmetic{};
  Stiffness stiffness = as_studied;

  auto order() const { return std::tuple(stiffness, arithmetic.precision, -arithmetic.tolerance); }
  bool operator<(const PathWay& other) const { return order() < other.order(); }
};

struct AssetProgress {
  PathWay way{};
  double earliest = 0, latest = 0;  ///< the lives that its bins are laid out for
  std::uint32_t widenings = 0;      ///< of that range, for lives that the pilot did not show
  std::uint64_t round = 0;          ///< the paths at which it is next looked at
  Bins bins{};
  std::optional<Tally> tally{};  ///< empty until it has bins

  /// From its range of lives, with an empty tally.
  void lay_out(const Output& output, std::vector<StateScale> scales);

  /// Most bins are empty, and are left out.
  void write(SealedWriter& writer) const;
  static AssetProgress read(SealedReader& reader, const Output& output);
};

}  // namespace patina::detail
