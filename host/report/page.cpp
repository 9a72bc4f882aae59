#include "host/report/page.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <span>

#include "host/report/drawing/markup.hpp"

namespace patina::report {
namespace {

constexpr int report_format = 1;

/// A longer input is folded, and so is left out of a print.
constexpr int most_open_lines = 80;

constexpr std::string_view style = R"css(
body { font: 15px/1.45 system-ui, sans-serif; color: #222; background: #fff; max-width: 70em;
  margin: 2em auto; padding: 0 1em; overflow-wrap: anywhere; print-color-adjust: exact; }
h1 { font-size: 1.45em; }
h2 { font-size: 1.15em; margin-top: 1.8em; border-bottom: 1px solid #ccc; break-after: avoid; }
p { white-space: pre-line; }
.verdict, .warning { padding: .6em .9em; border-left: 5px solid #0072b2; background: #edf5fa; }
.verdict { font-size: 1.1em; }
.good { border-color: #009e73; background: #ebf7f2; }
.doubtful, .warning { border-color: #e69f00; background: #fdf6e6; }
.bad { border-color: #c0392b; background: #fbedeb; }
.headlines { display: flex; flex-wrap: wrap; gap: .8em 2.4em; }
.headlines dd { font-size: 1.3em; font-weight: 600; }
dt, figcaption span { color: #555; font-size: .9em; }
dd { margin: 0; }
.provenance { display: grid; grid-template-columns: max-content 1fr; gap: .3em 1.4em; }
.provenance dd { white-space: pre-wrap; font-family: monospace; }
.figures { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(26em, 100%), 1fr));
  gap: 1.6em 2em; }
figure { margin: 0; break-inside: avoid; }
figcaption b, figcaption span, svg { display: block; }
.table { overflow-x: auto; margin: 1em 0; }
table { border-collapse: collapse; font-size: .9em; font-variant-numeric: tabular-nums;
  overflow-wrap: normal; }
th, td { text-align: left; padding: .2em 1.2em .2em 0; border-bottom: 1px solid #e6e6e6; }
tr { break-inside: avoid; }
pre { background: #f6f6f6; padding: .8em; white-space: pre-wrap; font-size: .85em; }
@page { margin: 15mm; }
@media print {
  body { font-size: 9pt; margin: 0; padding: 0; max-width: none; }
  .figures { grid-template-columns: 1fr 1fr; }
  .table { overflow: visible; }
  table { font-size: .8em; }
}
)css";

constexpr std::size_t figures_in_fragment = 2;

/// It leaves fonts and colours to the notebook.
constexpr std::string_view fragment_style = R"css(
.patina-result p { white-space: pre-line; }
.patina-result figure { display: inline-block; vertical-align: top; width: 34em; max-width: 100%;
  margin: 0 1em .5em 0; }
.patina-result figcaption span { display: block; font-size: .9em; }
.patina-result .table { overflow-x: auto; }
.patina-result table { margin: .5em 0 !important; table-layout: auto !important; }
.patina-result th, .patina-result td { text-align: left !important; }
)css";

std::string element(std::string_view tag, std::string_view text, std::string_view kind = {}) {
  return fmt::format("<{0}{1}>{2}</{0}>\n", tag,
                     kind.empty() ? "" : fmt::format(" class=\"{}\"", kind), escaped(text));
}

std::string block_html(const std::string& paragraph) { return element("p", paragraph); }

std::string block_html(const TextTable& table) {
  std::string html = "<div class=\"table\"><table>\n";
  for (const std::vector<std::string>& row : table.rows) {
    const bool is_heading = table.has_heading && &row == table.rows.data();
    html += is_heading ? "<thead><tr>" : "<tr>";
    for (const std::string& cell : row) html += element(is_heading ? "th" : "td", cell);
    html += is_heading ? "</tr></thead>\n" : "</tr>\n";
  }
  return html + "</table></div>\n";
}

std::string opening_html(const Page& page) {
  constexpr std::array moods{"verdict", "verdict good", "verdict doubtful", "verdict bad"};
  std::string html = element("h1", page.title) +
                     element("p", page.verdict, moods.at(static_cast<std::size_t>(page.mood))) +
                     "<dl class=\"headlines\">\n";
  for (const auto& [label, value] : page.headlines)
    html += "<div>" + element("dt", label) + element("dd", value) + "</div>\n";
  html += "</dl>\n";
  for (const std::string& warning : page.warnings)
    html += element("p", "Warning: " + warning, "warning");
  return html;
}

std::string figures_html(std::span<const Figure> figures, std::size_t most) {
  std::string html;
  for (const Figure& figure : figures) {
    if (figure.svg.empty()) continue;
    html += fmt::format("<figure><figcaption>{}{}</figcaption>\n{}</figure>\n",
                        element("b", figure.title), element("span", figure.caption), figure.svg);
    if (--most == 0) break;
  }
  return html;
}

std::string tables_html(const Summary& tables) {
  std::string html;
  for (const Summary::Block& block : tables.blocks())
    html += std::visit([](const auto& content) { return block_html(content); }, block);
  return html;
}

std::string provenance_html(const Page& page) {
  std::string html = "<h2>To repeat this run</h2>\n<dl class=\"provenance\">\n";
  for (const auto& [label, value] : page.provenance)
    html += element("dt", label) + element("dd", value);
  html += "</dl>\n";
  for (const auto& [name, text] : page.inputs) {
    html += fmt::format("<details{}>{}{}</details>\n",
                        std::ranges::count(text, '\n') > most_open_lines ? "" : " open",
                        element("summary", name), element("pre", text));
  }
  return html;
}

}  // namespace

std::string html_of(const Page& page) {
  std::string figures = figures_html(page.figures, page.figures.size());
  if (!figures.empty())
    figures = "<h2>Figures</h2>\n<div class=\"figures\">\n" + figures + "</div>\n";
  std::string tables = tables_html(page.tables);
  if (!tables.empty()) tables = "<h2>In full</h2>\n" + tables;
  return fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="patina-format" content="{}">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
{}<style>{}</style>
</head>
<body>
{}{}{}{}</body>
</html>
)",
                     report_format, element("title", page.title), style, opening_html(page),
                     figures, tables, provenance_html(page));
}

// The two classes keep MathJax from reading a pair of dollar signs as mathematics.
std::string fragment_of(const Page& page) {
  std::string words = page.verdict.empty() ? "" : "<p>" + element("b", page.verdict) + "</p>\n";
  for (const std::string& warning : page.warnings) words += element("p", "Warning: " + warning);
  return fmt::format(
      "<div class=\"patina-result tex2jax_ignore "
      "mathjax_ignore\">\n<style>{}</style>\n{}<div>{}</div>\n{}</div>\n",
      fragment_style, words, figures_html(page.figures, figures_in_fragment),
      tables_html(page.tables));
}

}  // namespace patina::report
