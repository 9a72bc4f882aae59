// The CSV files of fits, predictions and their scores.
#include <fmt/format.h>

#include "host/models/crack/crack_files.hpp"
#include "host/output/csv.hpp"

namespace patina::detail {

std::string readings_csv(std::span<const Specimen> specimens) {
  std::string text = "specimen,cycles,length (mm)\n";
  for (const auto& [name, readings] : specimens) {
    for (const auto& [cycles, length] : readings)
      text += fmt::format("{},{},{}\n", text_cell(name), cycles, length);
  }
  return text;
}

std::string fits_csv(std::span<const SpecimenFit> fits) {
  std::string text =
      "specimen,readings,rms_residual,m1,m1_error,ln_c1,ln_c1_error,change_cycles,change_cycles_"
      "error,"
      "change_length,change_length_error,m2,m2_error,ln_c2,ln_c2_error,format\n";
  const auto law = [](const Regime& regime) {
    return two_cells(regime.m) + "," + two_cells(regime.ln_c);
  };
  for (const auto& [name, readings, residual, first, change] : fits) {
    text += fmt::format("{},{},{},{},{},{}\n", text_cell(name), readings, residual, law(first),
                        change ? fmt::format("{},{},{}", two_cells(change->cycles),
                                             two_cells(change->length), law(change->second))
                               : ",,,,,,,",
                        csv_format);
  }
  return text;
}

std::string bundle_csv(const Bundle& bundle) {
  std::string text = "curve,cycles,length,format\n";
  for (std::size_t curve = 0; curve < bundle.cycles.size(); ++curve) {
    for (std::size_t i = 0; i < bundle.lengths.size(); ++i) {
      text += fmt::format("{},{},{},{}\n", curve, bundle.cycles[curve][i], bundle.lengths[i],
                          csv_format);
    }
  }
  return text;
}

}  // namespace patina::detail
