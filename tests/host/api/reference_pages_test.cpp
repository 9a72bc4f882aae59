// The manual's tables of commands, options, methods and quantities are those of the code.
// scripts/reference writes them anew.
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gtest/gtest.h>

#include <map>
#include <set>

#include "host/api/commands.hpp"
#include "host/models/shared/model_kind.hpp"
#include "host/models/study_reader.hpp"
#include "host/output/quantities.hpp"
#include "host/study/model_fields.hpp"
#include "patina/patina.hpp"
#include "tests/support/files.hpp"

namespace patina::test {
namespace {

using namespace detail;

/// The table is the run of rows after the comment that names it.
void expect_table(const std::string& page, const std::string& name, const std::string& table) {
  const fs::path file = examples / "../docs" / page;
  std::string text = contents(file);
  const std::string mark = "<!-- " + name + " -->\n";
  ASSERT_NE(text.find(mark), std::string::npos);
  const std::size_t first = text.find(mark) + mark.size();
  std::size_t end = first;
  while (end < text.size() && text[end] == '|') end = text.find('\n', end) + 1;
  if (std::getenv("PATINA_WRITE_REFERENCE") != nullptr) {
    std::ofstream(file) << text.replace(first, end - first, table);
    return;
  }
  EXPECT_EQ(text.substr(first, end - first), table) << "Run scripts/reference.";
}

std::string form_in_manual(const Option& option) {
  if (option.form == Option::flag) return "`" + option.name + "`";
  const bool is_short_choice = option.form == Option::choice && option.name != "--method";
  return fmt::format("`{} {}`", option.name,
                     is_short_choice ? fmt::format("{}", fmt::join(option.choices, "\\|"))
                     : option.form == Option::choice ? "NAME"
                                                     : option.placeholder);
}

std::string meaning_in_manual(const Option& option) {
  std::string text = option.help;
  if (option.form == Option::count && option.most < 1'000'000'000)
    text += fmt::format("; {} to {}", option.least, fmt::group_digits(option.most));
  return option.is_required ? text + "; required" : text;
}

TEST(ReferencePages, ListTheCommands) {
  std::string table = "| Command | What it does |\n| --- | --- |\n";
  for (const CommandForm& form : command_forms()) {
    Arguments unused;
    std::string line = form.name;
    for (const Option& option : options_of(form.command, unused)) {
      if (option.name[0] != '-')
        line += fmt::format(fmt::runtime(option.is_required ? " <{}>" : " [{}]"), option.name);
    }
    table += fmt::format("| `patina {}` | {} |\n", line, form.help);
  }
  expect_table("reference/commands.md", "commands", table);
}

/// Each stands once, under the commands that share it. Of a flag's helps the first serves for all.
TEST(ReferencePages, ListTheOptions) {
  std::vector<std::string> rows;
  std::map<std::string, std::string> commands_by_row, row_of_flag;
  for (const CommandForm& form : command_forms()) {
    Arguments unused;
    for (const Option& option : options_of(form.command, unused)) {
      if (option.name[0] != '-') continue;
      std::string row =
          fmt::format("| {} | {} |\n", form_in_manual(option), meaning_in_manual(option));
      if (option.form == Option::flag) row = row_of_flag.emplace(option.name, row).first->second;
      if (!commands_by_row.contains(row)) rows.push_back(row);
      commands_by_row[row] +=
          fmt::format("{}{}", commands_by_row[row].empty() ? "" : ", ", form.name);
    }
  }
  std::string table = "| Option | Meaning |\n| --- | --- |\n";
  std::set<std::string> done;
  for (const std::string& first : rows) {
    const std::string commands = commands_by_row[first];
    if (!done.insert(commands).second) continue;
    table += fmt::format("| **{}** | |\n", commands);
    for (const std::string& row : rows) table += commands_by_row[row] == commands ? row : "";
  }
  expect_table("reference/commands.md", "options", table);
}

TEST(ReferencePages, SayWhichMethodTakesWhichModel) {
  const std::vector<std::pair<std::string, std::string>> columns{{"Corrosion", "corrosion"},
                                                                 {"Crack", "crack"},
                                                                 {"PDMP", "poisson"},
                                                                 {"Limit state", "limit-state"},
                                                                 {"With a process", "outcrossing"},
                                                                 {"Plate", "plate"}};
  std::vector<Study> studies;
  std::set<std::string> kinds;
  std::string table = "| `--method` | What it is |", rule = "\n| --- | --- |";
  for (const auto& [heading, example] : columns) {
    ModelFields fields;
    studies.emplace_back(Study::read(examples / (example + ".toml")))
        .data()
        .model->list_fields(fields);
    kinds.insert(fields.model["kind"].get<std::string>());
    table += fmt::format(" {} |", heading), rule += " --- |";
  }
  EXPECT_EQ(kinds.size(), model_kinds().size()) << "Give each kind a column.";

  table += rule + '\n';
  const Method& plain = method_of(SamplingMethod::monte_carlo);
  for (const Method& method : methods()) {
    table += fmt::format("| `{}` | {} |", method.name, method.summary);
    for (const Study& study : studies) {
      if (method.refusal_of(study.data())) {
        table += " |";
        continue;
      }
      const bool is_compared = method.is_plain() || (method.is_compared != nullptr &&
                                                     method.is_compared(study.data(), plain));
      table += is_compared ? " ● |" : " ○ |";
    }
    table += '\n';
  }
  expect_table("guide/choosing-a-method.md", "methods", table);
}

TEST(ReferencePages, ListTheQuantities) {
  const auto table_of = [](const auto& quantities) {
    std::string table = "| Key | Meaning |\n| --- | --- |\n";
    for (const auto& quantity : quantities)
      table += fmt::format("| `{}` | {} |\n", quantity.key, quantity.meaning);
    return table;
  };
  expect_table("reference/results.md", "result_quantities", table_of(result_quantities()));
  expect_table("reference/results.md", "curve_quantities", table_of(curve_quantities()));
}

}  // namespace

}  // namespace patina::test
