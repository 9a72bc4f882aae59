// A libFuzzer target: any bytes are measurements or an InputError, and the same for a curve.
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <string>

#include "host/analyses/compare.hpp"
#include "host/analyses/readings/measurement_reader.hpp"
#include "host/models/crack/readings/readings.hpp"
#include "patina/error.hpp"

namespace {

using namespace patina;

void read_as_measurements(const std::string& bytes) {
  const TableOptions options{.columns = bytes.size() % 4 == 0 ? "specimen,cycles,length" : ""};
  for (const Specimen& specimen :
       read_measurement_table(detail::decode_text(bytes, "table"), "table", options).specimens) {
    for (const auto& [cycles, length] : specimen.readings) {
      if (!(cycles >= 0 && length >= 0 && std::isfinite(cycles + length))) std::abort();
    }
  }
}

void read_as_records(const std::string& bytes) {
  const detail::Vocabulary words{
      "a", "years", "mm", {{"load", "model.parameters.load"}}, {"grind"}, bytes.size() % 2 == 0};
  for (const detail::Record& record :
       read_records(detail::decode_text(bytes, "table"), "table", {.origin = "2001-01-01"}, words)
           .specimens) {
    for (const auto& [time, kind, value] : record.sightings) {
      if (!(time >= 0 && std::isfinite(time + value))) std::abort();
    }
  }
}

void read_as_curve(const std::string& bytes) {
  detail::StudyData study;
  study.time_unit = "h";
  for (const CurvePoint& point :
       read_curve(detail::decode_text(bytes, "table").content, "table", study, {}).curve) {
    if (!std::isfinite(point.time + point.failure_probability.value)) std::abort();
  }
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  for (const auto read : {read_as_measurements, read_as_records, read_as_curve}) {
    try {
      read({data, data + size});
    } catch (const InputError&) {
      continue;
    }
  }
  return 0;
}
