// Users' text in HTML and SVG.
#pragma once

#include <string>
#include <string_view>

namespace patina::report {

/// Shows as this text in an element or a quoted attribute.
inline std::string escaped(std::string_view text) {
  std::string safe;
  for (const char letter : text) {
    const bool is_control = static_cast<unsigned char>(letter) < 0x20;
    switch (letter) {
      case '&': safe += "&amp;"; break;
      case '<': safe += "&lt;"; break;
      case '>': safe += "&gt;"; break;
      case '"': safe += "&quot;"; break;
      case '\n':
      case '\t': safe += letter; break;
      default: safe += is_control ? std::string("\uFFFD") : std::string(1, letter);
    }
  }
  return safe;
}

}  // namespace patina::report
