// Checksums of bytes, and of what a study says about its model.
#pragma once

#include <cstdint>
#include <string_view>

#include "host/study/study.hpp"

namespace patina::detail {

/// CRC-64/XZ.
std::uint64_t checksum(std::string_view bytes);

/// Of all that fixes the law of a life up to the horizon; labels do not count. Stored files carry
/// it, so it must stay the same in later releases for every study that this one reads.
std::uint64_t fingerprint_of(const StudyData& study);

}  // namespace patina::detail
