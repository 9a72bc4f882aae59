// A libFuzzer target: any bytes are a study or an InputError, and any model of formulas compiles.
// What follows a byte 1 is a setting.
#include <cstddef>
#include <cstdint>
#include <string>

#include "host/models/pdmp/accuracy/audit.hpp"
#include "host/models/pdmp/accuracy/traits.hpp"
#include "host/models/pdmp/stepping/programs.hpp"
#include "host/models/study_reader.hpp"
#include "host/output/json.hpp"
#include "patina/error.hpp"
#include "patina/patina.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace patina::detail;
  const std::string bytes(data, data + size);
  const std::size_t end = bytes.find('\1');
  try {
    std::vector<Setting> settings;
    if (end != std::string::npos) settings.push_back(split_setting(bytes.substr(end + 1), "--set"));
    const StudyData study =
        read_study(decode_text(bytes.substr(0, end), "study"), "study", settings);
    to_json(patina::Study(study), patina::Result());
    if (study.view<FormulaView>() == nullptr) return 0;
    const PdmpSpec spec = study.view<FormulaView>()->formulas();
    formula::traits_of(spec);
    formula::dates_around(spec, study.output.times);
    const PdmpSpec audited = formula::with_hazards(spec);
    formula::Stepper stepper(size % 2 == 0 ? audited : spec, size % 4 < 2
                                                                 ? patina::Precision::float32
                                                                 : patina::Precision::float64);
    if (size % 2 == 0) add_audit(stepper, spec, study.output);
    stepper.finish();
  } catch (const patina::InputError&) {
    return 0;
  }
  return 0;
}
