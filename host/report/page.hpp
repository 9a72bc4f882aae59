// A report: one HTML page that needs no other file, no network and no script.
#pragma once

#include <string>
#include <vector>

#include "host/report/drawing/figure.hpp"
#include "host/report/text/summary.hpp"

namespace patina::report {

struct Fact {
  std::string label, value;
};

/// In the order in which it is shown. All of it but the figures' SVG is plain text.
struct Page {
  std::string title;
  std::string verdict{};
  Mood mood = Mood::plain;
  std::vector<Fact> headlines{};
  std::vector<std::string> warnings{};
  std::vector<Figure> figures{};
  Summary tables{};
  std::vector<Fact> provenance{};
  std::vector<Fact> inputs{};  ///< the names of files, and their text

  void add(const std::vector<Figure>& more) {
    figures.insert(figures.end(), more.begin(), more.end());
  }
  void warn(const std::vector<std::string>& more) {
    warnings.insert(warnings.end(), more.begin(), more.end());
  }
};

std::string html_of(const Page& page);

/// For a notebook: its verdict, its first figures and its tables, to go inside another page.
std::string fragment_of(const Page& page);

}  // namespace patina::report
