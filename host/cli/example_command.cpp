#include "host/cli/example_command.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "host/base/examples.hpp"
#include "host/base/words.hpp"
#include "host/report/text/summary.hpp"
#include "patina/error.hpp"

namespace patina::cli {
namespace {

/// Of the comment that it begins with.
std::string first_sentence(std::string_view text) {
  std::string words;
  for (; text.starts_with("# "); text.remove_prefix(text.find('\n') + 1))
    words.append(text.substr(2, text.find('\n') - 2)).append(" ");
  return words.substr(0, words.find(". "));
}

}  // namespace

std::string example_text(const std::optional<std::string>& name) {
  std::vector<std::string_view> names;
  report::TextRows rows;
  for (const auto& [own_name, text] : detail::example_files()) {
    if (name == own_name || name == std::string(own_name) + ".toml") return std::string(text);
    names.push_back(own_name);
    rows.push_back({std::string(own_name), first_sentence(text)});
  }
  if (name) {
    throw InputError(fmt::format("no example is called \"{}\". {} `patina example` lists them.",
                                 *name, detail::suggestion(*name, names)));
  }
  std::ranges::sort(rows);
  return report::Summary().add(report::TextTable{rows, false}).text();
}

}  // namespace patina::cli
