#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gmock/gmock.h>

#include <algorithm>
#include <random>

#include "patina/cracks.hpp"
#include "tests/support/files.hpp"

namespace patina::test {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using Curves = std::vector<std::vector<Reading>>;
using Cells = std::vector<std::string>;

Measurements read(const std::string& bytes, const TableOptions& options = {}) {
  const Folder folder;
  return read_measurements(folder.write("table.csv", bytes), options);
}

Curves curves_in(const Measurements& measurements) {
  Curves curves;
  for (const Specimen& specimen : measurements.specimens) curves.push_back(specimen.readings);
  return curves;
}

/// Random measurements, and a random way to save them.
class Saver {
 public:
  explicit Saver(std::uint64_t seed) : random_(seed) {
    curves.resize(2 + below(3));
    for (std::vector<Reading>& curve : curves) {
      for (std::size_t i = 0; i < 9; ++i) {  // in steps of 0.01 in, with gaps and small falls
        const std::size_t cycles = 12'500 * i + (layout_ == by_cycles ? 0 : below(9000));
        const std::size_t hundredths = 41 + 2 * i + (layout_ == by_length ? 0 : below(4));
        if (i < 3 || below(5) > 0)
          curve.push_back(
              {static_cast<double>(cycles), static_cast<double>(hundredths * 254) / 1000});
      }
    }
  }

  std::string save() {
    std::vector<Cells> rows = layout_ == long_form ? long_rows() : wide_rows();
    std::shuffle(rows.begin() + 1, rows.end(), random_);
    const std::string end = pick({"\n", "\r\n"});
    const bool quotes_all = below(3) == 0;
    std::string text = pick({"", "Crack growth tests" + end + end, "# rig 4, 21 June" + end});
    for (Cells& row : rows) {
      for (std::string& cell : row) {
        if (quotes_all || cell.find(delimiter_) != std::string::npos)
          cell = fmt::format("\"{}\"", cell);
      }
      text += fmt::format("{}{}{}", fmt::join(row, delimiter_), end, below(8) == 0 ? end : "");
    }
    return pick({text, "\xEF\xBB\xBF" + text, "\xFF\xFE" + widened(text, false),
                 "\xFE\xFF" + widened(text, true),
                 "Pr\xFC"
                 "fung" +
                     end + text});
  }

  Curves curves;

 private:
  enum Layout : std::size_t { long_form, by_length, by_cycles };

  std::size_t below(std::size_t count) { return random_() % count; }
  std::string pick(const Cells& choices) { return choices[below(choices.size())]; }

  std::string marked(std::string number) const {
    for (char& letter : number) {
      if (has_decimal_comma_ && (letter == '.' || letter == ','))
        letter = letter == '.' ? ',' : '.';
    }
    return number;
  }

  std::string cycles_cell(double cycles) const {
    if (in_thousands_) return marked(fmt::format("{:.4f}", cycles / 1000));
    const auto count = static_cast<std::uint64_t>(cycles);
    return marked(is_grouped_ ? fmt::format("{}", fmt::group_digits(count))
                              : std::to_string(count));
  }

  std::string length_cell(double length) const {
    return marked(in_inches_ ? fmt::format("{:.2f}", length / 25.4)
                             : fmt::format("{:.4f}", length));
  }

  std::vector<Cells> long_rows() {
    std::vector<Cells> rows{
        {pick({"Specimen", "ID", "sample_no"}), cycles_heading_, length_heading_}};
    for (std::size_t k = 0; k < curves.size(); ++k) {
      for (const auto& [cycles, length] : curves[k])
        rows.push_back({std::to_string(k + 8), cycles_cell(cycles), length_cell(length)});
    }
    const auto turn = static_cast<std::ptrdiff_t>(below(3));
    for (Cells& row : rows) std::ranges::rotate(row, row.begin() + turn);
    return rows;
  }

  std::vector<Cells> wide_rows() {
    const bool shares_lengths = layout_ == by_length;
    const std::string gap = pick({delimiter_ == " " ? "NaN" : "", "NA", "-"});
    std::vector<Cells> rows{{shares_lengths ? length_heading_ : cycles_heading_}};
    for (std::size_t k = 0; k < curves.size(); ++k) {
      const std::string unit =
          shares_lengths ? (in_thousands_ ? " (kilocycles)" : "") : (in_inches_ ? " [in]" : "");
      rows[0].push_back(fmt::format("P{}{}", k + 8, unit));
      for (const auto& [cycles, length] : curves[k]) {
        const std::string key = shares_lengths ? length_cell(length) : cycles_cell(cycles);
        auto row = std::ranges::find(rows, key, [](const Cells& cells) { return cells[0]; });
        if (row == rows.end())
          (row = rows.insert(row, Cells(curves.size() + 1, gap)))->front() = key;
        (*row)[k + 1] = shares_lengths ? cycles_cell(cycles) : length_cell(length);
      }
    }
    return rows;
  }

  std::mt19937_64 random_;
  std::size_t layout_ = below(3);
  std::string delimiter_ = pick({",", ";", "\t", " "});
  bool has_decimal_comma_ = below(2) == 0;
  bool is_grouped_ = below(2) == 0;
  bool in_inches_ = below(2) == 0;
  bool in_thousands_ = below(2) == 0;
  std::string cycles_heading_ = in_thousands_
                                    ? pick({"kilocycles", "N (kcycles)", "Cycles (x1000)"})
                                    : pick({"cycles", "N", "CYCLE COUNT"});
  std::string length_heading_ = in_inches_ ? pick({"a (in)", "Length [inches]", "length_in"})
                                           : pick({"a (mm)", "CrackLength", "LENGTH"});
};

TEST(MeasurementReader, ReadsTheSameHoweverItWasSaved) {
  for (std::uint64_t seed = 0; seed < 500; ++seed) {
    Saver saver(seed);
    const std::string bytes = saver.save();
    Curves curves;
    EXPECT_EQ(refusal([&] { curves = curves_in(read(bytes)); }), "(it was accepted)")
        << "seed " << seed;
    EXPECT_TRUE(curves == saver.curves) << "seed " << seed << ": " << testing::PrintToString(bytes);
  }
}

TEST(MeasurementReader, ADamagedFileIsReadOrRefused) {
  for (std::uint64_t seed = 0; seed < 500; ++seed) {
    std::string bytes = Saver(seed).save();
    std::mt19937_64 random(seed);
    const std::string_view marks = "\n\",; \t#-e.9x";
    for (int i = 0; i < 3; ++i)
      bytes.replace(random() % bytes.size(), random() % 9, 1, marks[random() % marks.size()]);
    const std::string message = refusal([&] {
      for (const std::vector<Reading>& curve : curves_in(read(bytes))) {
        EXPECT_TRUE(std::ranges::is_sorted(curve, {}, &Reading::cycles));
        EXPECT_GT(std::ranges::min(curve, {}, &Reading::length).length, 0);
      }
    });
    EXPECT_THAT(message, testing::AnyOf("(it was accepted)", HasSubstr("table.csv")))
        << "seed " << seed;
  }
}

TEST(MeasurementReader, SaysWhatItTook) {
  const Measurements measurements =
      read("operator;test;2a (cm);N (10^3 cycles)\nAB;x;1,8;0\nAB;x;2;1,5\nAB;x;;2\n");
  EXPECT_EQ(curves_in(measurements), (Curves{{{0, 9}, {1500, 10}}}));
  EXPECT_THAT(measurements.details,
              AllOf(HasSubstr("\"2a (cm)\" in cm, halved"), HasSubstr("in 10^3 cycles"),
                    HasSubstr("specimens from \"test\""), HasSubstr("ignored \"operator\"")));
  EXPECT_THAT(measurements.warnings, ElementsAre(HasSubstr("table.csv:4")));
}

TEST(MeasurementReader, TakesPairsOfColumnsAndARowOfUnits) {
  EXPECT_EQ(curves_in(read("N1,a1,N2,a2\nkcycles,mm,cycles,in\n0,9,0,0.5\n1,10,,\n")),
            (Curves{{{0, 9}, {1000, 10}}, {{0, 12.7}}}));
}

TEST(MeasurementReader, AFirstRowIsNeverTakenForTheHeadings) {
  EXPECT_EQ(curves_in(read("cycles,length\n0,N/A\n10,9\n20,10\n")), (Curves{{{10, 9}, {20, 10}}}));
  EXPECT_THAT(refusal([] { read("cycles,length\n0,a notch\n10,9\n20,10\n"); }),
              HasSubstr("\"a notch\" is not"));
}

TEST(MeasurementReader, TextUnderAnyHeadingNamesTheSpecimensIfItExplainsAFall) {
  const auto table = [](const std::string& a, const std::string& b) {
    return read("cycles,length,panel\n0,5," + a + "\n1,9," + a + "\n2,30," + a + "\n3,6," + b +
                "\n4,7," + b + "\n5,8," + b + "\n");
  };
  EXPECT_EQ(curves_in(table("left", "right")),
            (Curves{{{0, 5}, {1, 9}, {2, 30}}, {{3, 6}, {4, 7}, {5, 8}}}));
  EXPECT_THAT(table("left", "right").details, HasSubstr("specimens from \"panel\""));
  EXPECT_THAT(refusal([&] { table("left", "left"); }), HasSubstr("shrinks"));
}

TEST(MeasurementReader, TakesTheSharedColumnLast) {
  EXPECT_EQ(curves_in(read("S2,S1,length\n0,0,9\n20,10,11\n")),
            (Curves{{{0, 9}, {10, 11}}, {{0, 9}, {20, 11}}}));
}

TEST(MeasurementReader, TakesAlignedColumnsAndAFootnote) {
  EXPECT_EQ(
      curves_in(read(
          "crack length (cm)   Specimen 1   Specimen 2\n   0.9    0    0\n   1.1   10   20\n")),
      (Curves{{{0, 9}, {10, 11}}, {{0, 9}, {20, 11}}}));
  EXPECT_EQ(curves_in(read("cycles,length\n0,9\n\nRig 4\n")), (Curves{{{0, 9}}}));
  EXPECT_THAT(refusal([] { read("cycles,length\n0,9\nAll in inches\n"); }),
              HasSubstr("--length-unit"));
}

TEST(MeasurementReader, KeepsNamesAsText) {
  const Measurements measurements = read(
      "id,cycles,length\nPr\xFC"
      "f 1,0,9\nPr\xFC"
      "f\xA0"
      "1,10,10\n");
  ASSERT_EQ(measurements.specimens.size(), 1);
  EXPECT_EQ(measurements.specimens[0].name, "Prüf 1");
  EXPECT_THAT(measurements.warnings, ElementsAre(HasSubstr("Windows-1252")));
}

TEST(MeasurementReader, ADoubtNamesTheFlagThatSettlesIt) {
  struct Doubt {
    std::string text, flag;
    TableOptions options;
  };
  const std::vector<Doubt> doubts{
      {"V1,V2,V3\n1,0,9\n1,2000,12.7\n", "--columns", {.columns = "specimen,cycles,length"}},
      {"9 0\n12.7 2000\n", "--columns", {.columns = "length,cycles"}},
      {"cycles;length (um)\n0;9000\n2.000;12.700\n", "--decimal-mark", {.decimal_mark = ','}},
      {"cycles,length (ticks)\n0,0.9\n2000,1.27\n", "--length-unit", {.length_unit = "cm"}},
      {"All counts in kilocycles\ncycles,length\n0,9\n2,12.7\n",
       "--cycle-unit",
       {.cycle_unit = "kilocycles"}}};
  for (const Doubt& doubt : doubts) {
    EXPECT_THAT(refusal([&] { read(doubt.text); }), HasSubstr(doubt.flag));
    EXPECT_EQ(curves_in(read(doubt.text, doubt.options)), (Curves{{{0, 9}, {2000, 12.7}}}));
  }
}

TEST(MeasurementReader, NamesWhatIsWrong) {
  const std::vector<std::pair<std::string, std::string>> faults{
      {"", "the file is empty"},
      {std::string("PK\3\4\0\0xl/workbook.xml", 21), "as CSV"},
      {"cycles,length\n0,9\n10,l0\n20,11\n", "table.csv:3: length: \"l0\" is not a finite number"},
      {"cycles,length\n0,9\n-10,10\n", "out of range"},
      {"cycles,length\n0,9\n10,10,5\n20,11\n", "3 cells stand under 2 headings"},
      {"specimen,cycles,length\nA,0,9\n,10,10\n", "names no specimen"}};
  for (const auto& fault : faults)
    EXPECT_THAT(refusal([&] { read(fault.first); }), HasSubstr(fault.second));
  EXPECT_THAT(refusal([] { read("cycles,a (in)\n0,1\n", {.length_unit = "mm"}); }),
              HasSubstr("--length-unit says"));
  EXPECT_THAT(read("cycles,length\n0,9\n10,30\n20,10\n").warnings,
              ElementsAre(HasSubstr("shrinks")));
}

TEST(MeasurementReader, RefusesAHugeFile) {
  const Folder folder;
  const std::string file = folder.write("huge.csv", "cycles,length\n");
  fs::resize_file(file, 40'000'000);
  EXPECT_THAT(refusal([&] { read_measurements(file); }), HasSubstr("32 MB"));
}

}  // namespace
}  // namespace patina::test
