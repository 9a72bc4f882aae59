#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "patina/patina.hpp"
#include "tests/support/files.hpp"

namespace patina::test {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;

const std::string sound_study = R"(format = 1
time_unit = "h"
[model]
kind = "corrosion"
threshold = 0.2
protection = { law = "weibull", shape = 2.5, scale = 11800 }
[[model.environment]]
mean_stay = 17520
transition_time = 30000
rate = { law = "uniform", lower = 1e-6, upper = 1e-5 }
[output]
times = [2e5, 1e5]
)";

nlohmann::json echo_of(const std::string& text) {
  return nlohmann::json::parse(to_json(Study::parse(text), Result{}))["study"];
}

TEST(StudyReader, FillsInTheDefaults) {
  EXPECT_EQ(echo_of(sound_study), nlohmann::json::parse(R"({
    "format": 1, "time_unit": "h",
    "model": {"kind": "corrosion", "threshold": 0.2, "clock": "per-stay",
              "protection": {"law": "weibull", "shape": 2.5, "scale": 11800},
              "environment": [{"name": "environment 1", "mean_stay": 17520, "transition_time": 30000,
                               "rate": {"law": "uniform", "lower": 1e-6, "upper": 1e-5}}]},
    "output": {"times": [1e5, 2e5], "quantiles": [0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99]}})"));
}

TEST(StudyReader, ChoosesTimesAcrossTheLife) {
  const Result result =
      simulate(Study::parse(edited(sound_study, "times = [2e5, 1e5]", "")), {.paths = 5000});
  EXPECT_LT(result.curve.front().failure_probability.value, 0.05);
  EXPECT_GT(result.curve.back().failure_probability.value, 0.95);
}

TEST(StudyReader, TakesEvenlySpacedTimesAndAMaintenancePlan) {
  const std::string even = edited(sound_study, "[2e5, 1e5]", "{ from = 0, to = 30, count = 4 }");
  EXPECT_THAT(Study::parse(even).times(), ElementsAre(0, 10, 20, 30));
  EXPECT_EQ(echo_of(sound_study + "[maintenance]\nreward = [[0, 0], [0.2, 1]]")["maintenance"],
            nlohmann::json::parse(R"({"reward": [[0, 0], [0.2, 1]], "discount_rate": 0})"));
}

TEST(StudyReader, TakesAFileHoweverItWasSaved) {
  const auto ended_by = [](const std::string& line_end) {
    std::string text;
    for (const char letter : sound_study) text += letter == '\n' ? line_end : std::string{letter};
    return text;
  };
  const std::string crlf = ended_by("\r\n");
  for (const std::string& saved :
       {"\xEF\xBB\xBF" + sound_study, crlf, ended_by("\r"), "\xFF\xFE" + widened(crlf, false),
        "\xFE\xFF" + widened(sound_study, true), widened(sound_study, false)}) {
    EXPECT_EQ(echo_of(saved), echo_of(sound_study));
  }
}

TEST(StudyReader, SaysWhatItHadToAssume) {
  const Study legacy = Study::parse(edited(sound_study, "\"h\"", "\"\xB5s, é\""));
  EXPECT_EQ(legacy.time_unit(), "µs, é");
  EXPECT_THAT(legacy.warnings(), ElementsAre(HasSubstr("Windows-1252")));
  EXPECT_THAT(Study::parse(edited(sound_study, "format = 1", "")).warnings(),
              ElementsAre(HasSubstr("read as format 1")));
}

TEST(StudyReader, NamesTheFileTheLineTheKeyAndARemedy) {
  struct Mistake {
    const char *from, *to, *place, *remedy;
  };
  const std::vector<Mistake> mistakes{
      {"threshold", "treshold", "5: model.treshold: unknown key", "mean \"threshold\"?"},
      {"[model]", "[modle]", "3: modle: unknown key", "mean \"model\"?"},
      {"law = \"weibull\"", "Law = \"weibull\"", "6: model.protection.Law", "mean \"law\"?"},
      {"mean_stay = 17520", "", "7: model.environment.mean_stay: missing", "Add it"},
      {", upper = 1e-5", "", "10: model.environment.rate.upper: missing", "Add it"},
      {"0.2", "\"0.2\"", "5: model.threshold: expected a number", "without quotes"},
      {"\"h\"", "1", "2: time_unit: expected text", "in quotes"},
      {"[2e5, 1e5]", "5", "12: output.times: expected a list", "square brackets"},
      {"[[model.environment]]", "[model.environment]", "7: model.environment",
       "[[model.environment]]"},
      {"0.2", "nan", "5: model.threshold: is nan", "finite"},
      {"17520", "inf", "8: model.environment.mean_stay: is inf", "finite"},
      {"17520", "0", "8: model.environment.mean_stay: is 0", "positive"},
      {"17520", "1e300", "8: model.environment.mean_stay", "change the units"},
      {"1e-6", "-1e-6", "10: model.environment.rate.lower: -1e-06 is negative", "0 or more"},
      {"1e-6", "1e-4", "10: model.environment.rate.lower", "swap them"},
      {"1e-6, upper = 1e-5", "0, upper = 0", "10: model.environment.rate", "can never fail"},
      {"\"uniform\", lower = 1e-6, upper", "\"normal\", mean = 1e-6, sd",
       "10: model.environment.rate", "lognormal"},
      {"\"uniform\"", "\"unifrom\"", "10: model.environment.rate.law", "mean \"uniform\"?"},
      {"\"corrosion\"", "\"rust\"", "4: model.kind", "corrosion, crack"},
      {"threshold", "clock = \"per_stay\"\nthreshold", "5: model.clock", "mean \"per-stay\"?"},
      {"times", "horizon = 1e5\ntimes", "13: output.times: 200000 lies beyond",
       "Raise output.horizon"},
      {"times = [2e5, 1e5]", "quantiles = [95]", "12: output.quantiles", "0.95"},
      {"format = 1", "format = 2", "1: format", "later release"},
      {" 0.2", "\u00A0 0.2", "5: not valid TOML", "no-break"},
      {"0.2", "0,2", "5: not valid TOML", "threshold = 0,2"}};
  for (const Mistake& mistake : mistakes) {
    EXPECT_THAT(
        refusal([&] { Study::parse(edited(sound_study, mistake.from, mistake.to), "a.toml"); }),
        AllOf(HasSubstr(std::string("a.toml:") + mistake.place), HasSubstr(mistake.remedy)));
  }
}

TEST(StudyReader, RefusesWhatIsNoStudy) {
  const Folder folder;
  const auto refusal_of = [](const std::string& file) {
    return refusal([&] { Study::read(file); });
  };
  EXPECT_THAT(refusal_of(folder / "absent.toml"),
              HasSubstr("absent.toml: cannot be read: No such"));
  EXPECT_THAT(refusal_of(folder / "."), HasSubstr("Is a directory"));
  EXPECT_THAT(refusal_of(folder.write("empty", "")), HasSubstr("model: missing key"));
  EXPECT_THAT(refusal_of(folder.write("binary", std::string("abc\0", 4))), HasSubstr("not a text"));
  fs::resize_file(folder.write("huge", ""), 33 << 20);
  EXPECT_THAT(refusal_of(folder / "huge"), HasSubstr("limit of 32 MB"));
}

TEST(StudyReader, ACutFileIsReadOrRefusedAndNeverCrashes) {
  int refused = 0;
  for (std::size_t size = 0; size < sound_study.size(); ++size) {
    const std::string message =
        refusal([&] { Study::parse(sound_study.substr(0, size), "a.toml"); });
    refused += message.starts_with("a.toml:") ? 1 : 0;
  }
  EXPECT_GT(refused, sound_study.find("[output]") - 2);
}

}  // namespace
}  // namespace patina::test
