#include "host/analyses/compare.hpp"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <cmath>
#include <random>

#include "host/base/files/cell_text.hpp"
#include "host/base/files/text_file.hpp"
#include "tests/support/files.hpp"
#include "tests/support/models.hpp"

namespace patina::test {
namespace {

using testing::HasSubstr;
using Curve = std::vector<std::pair<double, double>>;

Result curve_of(const std::string& bytes, std::optional<char> decimal_mark = std::nullopt) {
  return read_curve(detail::decode_text(bytes, "c.csv").content, "c.csv",
                    study_of(three_environments(), {}, 1e7), {.decimal_mark = decimal_mark});
}

Curve curve_of(const Result& result) {
  Curve curve;
  for (const CurvePoint& point : result.curve) {
    curve.emplace_back(point.time, point.failure_probability.value);
  }
  return curve;
}

TEST(CurveReader, TakesAFileHoweverItWasSaved) {
  const std::string clean = "time,failure_probability\n87600,0.025\n1314000,0.9991\n";
  for (const std::string& saved : std::vector<std::string>{
           clean, "\xEF\xBB\xBF" + clean,
           "\xFF\xFE" +
               widened("time\tfailure_probability\r\n87600\t0.025\r\n1314000\t0.9991", false),
           "Failure Probability ; Time (h);\r0,9991;1.314.000;\r\r0,025;87.600;\r;;\r",
           "sep=;\nR\xE9sultats, essai 2\n\ntime;failure_probability\n87 600;2,5 %\n1\xA0"
           "314\xA0"
           "000;99,91%",
           "\"\",\"time\",\"failure_probability\"\n\"1\",\"87,600\",0.025\n\"2\",\"1,314,000\",0."
           "9991",
           "# time  failure_probability\n  8.76D+04  2.5D-02\n# half way\n  1.314E+06\t9.991E-01\n",
           "# t [hours]  pf [-]\n87600 0.025\n1314000 0.9991",
           "time_h,probability of failure (%),note\n87600,2.5,\"a, "
           "\"\"b\"\"\nc\"\n1314000,99.91,5\" pipe",
           "time,failure_probability\nh,%\n87600.0,2.5\n1314000,99.91\n87600,2.5",
           "```\n| time | failure_probability |\n|---|---|\n| 87600 | 0.025 |\n| 1314000 | 0.9991 "
           "|\n```"}) {
    SCOPED_TRACE(saved);
    EXPECT_EQ(curve_of(curve_of(saved)), (Curve{{87600, 0.025}, {1314000, 0.9991}}));
  }
}

TEST(CurveReader, TakesErrorsWhereTheyAreGivenAndSaysWhatItRead) {
  const Result result = curve_of("x,Time,pf,Std. err\n9,1,0.1,0.002\n9,2,0.2,\n");
  EXPECT_EQ(result.curve[0].failure_probability.error, 0.002);
  EXPECT_TRUE(std::isnan(result.curve[1].failure_probability.error));
  EXPECT_EQ(result.details, R"(c.csv, columns "Time", "pf", "Std. err")");
}

TEST(CurveReader, AsksWhenTheDecimalMarkIsInDoubt) {
  const std::string doubtful = "time;failure_probability\n1,500;1";
  EXPECT_THAT(refusal([&] { curve_of(doubtful); }), HasSubstr("--decimal-mark"));
  EXPECT_EQ(curve_of(doubtful, ',').curve[0].time, 1.5);
  EXPECT_EQ(curve_of(doubtful, '.').curve[0].time, 1500);
}

TEST(CurveReader, NamesTheLineAndTheCause) {
  const std::string head = "time,failure_probability\n";
  const std::vector<std::pair<std::string, std::string>> mistakes{
      {"", "c.csv: the file is empty"},
      {head, "c.csv:1: no numbers"},
      {"1,0.5\n", "c.csv:1: no column is headed time or failure_probability"},
      {"title\ntime,survival\n1,0.5", "c.csv:2: no column is headed failure_probability"},
      {"time,t,pf\n1,1,0.5", "name the same column"},
      {"time (cycles),pf\n1,0.5", "the study's time_unit is \"h\""},
      {head + "1,nan", "c.csv:2: failure_probability: \"nan\" is not a finite number"},
      {head + "1,0.1\n\n2,", "c.csv:4: failure_probability: \"\" is not"},
      {head + "#N/A,0.1\n2,0.2", "c.csv:2: time: \"#N/A\""},
      {head + "1,0.1\n#N/A,#N/A", "c.csv:3: time: \"#N/A\""},
      {head + "n/a,n/a\n2,0.2", "c.csv:2: time: \"n/a\""},
      {head + "1,22.5", "percentages"},
      {head + "-1,0.5", "time: \"-1\" is out of range"},
      {head + "2e7,0.5", "beyond the study's horizon"},
      {head + "1,0,5", "c.csv:2: 3 cells stand under 2 headings"},
      {head + "1,0.5\n1,0.6", "c.csv:3: the time 1 already has"},
      {"time;pf\n1;0,5\n2;0.6", "c.csv:3: pf: \"0.6\" does not have the decimal mark"},
      {"time failure probability error\n1 0.5 0.01", "3 cells stand under 4 headings"},
      {"time,pf,error\n1,0.5,-0.1", "error: \"-0.1\""},
      {"PK\x03\x04", "save it as CSV"}};
  for (const auto& mistake : mistakes) {
    EXPECT_THAT(refusal([&] { curve_of(mistake.first); }), HasSubstr(mistake.second));
  }
}

TEST(CurveReader, ReadsBackRandomCurvesInRandomStyles) {
  std::mt19937_64 generator(1);
  std::uniform_real_distribution<double> unit;
  for (int trial = 0; trial < 500; ++trial) {
    const char delimiter = std::string_view(",;\t |")[generator() % 5];
    const char mark = generator() % 2 == 0 ? '.' : ',';
    const std::string quote = delimiter == mark || generator() % 2 == 0 ? "\"" : "";
    const auto cell = [&](double value) {
      std::string text = fmt::to_string(value);
      std::ranges::replace(text, '.', mark);
      return fmt::format("{0}{1}{0}", quote, text);
    };
    Curve curve;
    std::string text = fmt::format("time{}failure_probability\n", delimiter);
    for (double time = 0; curve.empty() || generator() % 5 > 0;) {
      time += 1e4 * unit(generator);
      curve.emplace_back(time, std::pow(unit(generator), 20));
      text += cell(time) + delimiter + cell(curve.back().second) + "\r\n";
    }
    ASSERT_EQ(curve_of(curve_of(text)), curve) << text;
  }
}

TEST(NumberText, TakesNothingButAWholeNumber) {
  for (const char* text : {"", "-", ".", "1e", "1.2.3", "1,23", "0,123", "1234,567", "12 34",
                           "0x10", "inf", "1e999", "5 mm", "~5"}) {
    EXPECT_FALSE(detail::parse_number(text, '.')) << text;
  }
  EXPECT_EQ(detail::parse_number("−1'234.5e-1", '.'), -123.45);
  EXPECT_EQ(detail::parse_number("1e-999", '.'), 0);
}

}  // namespace
}  // namespace patina::test
