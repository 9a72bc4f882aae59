// simulate --each.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <memory>

#include "host/commands/commands.hpp"
#include "host/output/fleet_files.hpp"
#include "host/report/pages/pages.hpp"
#include "host/report/text/summaries.hpp"

namespace patina::commands {
namespace {

constexpr std::size_t ranked_in_terminal = 10;

std::string columns_in_words(const detail::AssetTable& table) {
  std::vector<std::string> set, carried;
  for (const detail::SettingColumn& column : table.settings)
    set.push_back(table.headings[column.place]);
  for (const std::size_t place : table.carried)
    carried.push_back('"' + table.headings[place] + '"');
  return fmt::format("{}: each row sets {}{}{}", table.table.source, fmt::join(set, ", "),
                     carried.empty() ? "" : "; carried to the output: ", fmt::join(carried, ", "));
}

}  // namespace

detail::AssetTable read_assets(Request& request) {
  const Arguments& arguments = request.arguments;
  const std::string source =
      request.assets ? "the table of assets" : arguments.each.value_or("").string();
  if (!request.assets)
    request.assets =
        detail::read_table_text(source == "-" ? "/dev/stdin" : source, arguments.against.sheet);
  return {*request.assets, source, *request.study_file().variants(),
          arguments.against.decimal_mark};
}

Status run_fleet(Job& job) {
  const Arguments& arguments = job.arguments;
  if (!arguments.method->is_plain())
    throw InputError("--each simulates by plain Monte Carlo alone. Leave out --method.");
  if (!arguments.sweep.empty() || arguments.exit_times || arguments.trajectories ||
      arguments.options.simulation.on_exit_times) {
    throw InputError(
        "--each cannot go with --sweep, --exit-times or --trajectories. Simulate one asset with "
        "--set, for those.");
  }
  const Study& study = job.read_study();
  const auto table = std::make_shared<const detail::AssetTable>(read_assets(job.request));
  job.audience.tell("note", columns_in_words(*table));
  job.audience.warn(table->warnings);
  detail::OutputFile* const csv = job.files.open(arguments.csv);
  job.open_report();
  job.start_work();
  const auto fleet = std::make_shared<const detail::Fleet>(
      simulate_fleet(study.data(), *job.request.study_file().variants(), table,
                     arguments.options.simulation, job.control, job.audience.context_for(study)));

  const Answer answer{
      .json = job.audience.reads_json() ? fleet_json(*fleet, job.control.threads) : "",
      .summary = report::fleet_summary(*fleet, ranked_in_terminal),
      .page = [fleet](const Control&) { return report::fleet_page(*fleet); }};
  job.give(answer);
  for (const std::string& error : report::fleet_errors(*fleet)) job.audience.tell("error", error);
  job.audience.warn(fleet->warnings);
  if (csv != nullptr) {
    csv->write(fleet_csv_header(*fleet));
    for (std::size_t row = 0; row < table->size(); ++row) csv->write(fleet_csv_rows(*fleet, row));
  }
  job.save(csv, "", fleet->is_partial());
  if (fleet->is_partial()) return interrupted;
  job.write_report(answer);
  return fleet->has_converged() ? done : failed;
}

}  // namespace patina::commands
