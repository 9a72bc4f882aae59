#include <gmock/gmock.h>

#include "host/base/files/output_file.hpp"
#include "host/output/csv.hpp"
#include "host/report/text/numbers.hpp"
#include "host/report/text/summary.hpp"
#include "tests/support/files.hpp"

namespace patina::test {
namespace {

using detail::OutputFile;

TEST(OutputFile, ReplacesItsPredecessorOnlyWhenComplete) {
  const Folder folder;
  const std::string name = folder.write("a.csv", "old");
  OutputFile(name).write("abandoned");
  EXPECT_EQ(contents(name), "old");
  EXPECT_EQ(folder.size(), 1);

  OutputFile file(name);
  file.write(std::string(100'000, 'x'));
  EXPECT_EQ(contents(name), "old");
  file.commit();
  EXPECT_EQ(contents(name), std::string(100'000, 'x'));
}

TEST(OutputFile, KeepsALinkAndThePermissions) {
  const Folder folder;
  const std::string name = folder.write("a.csv", "old");
  fs::permissions(name, fs::perms::owner_read | fs::perms::owner_write);
  fs::create_symlink("a.csv", folder / "link.csv");
  OutputFile file(folder / "link.csv");
  file.write("new");
  file.commit();
  EXPECT_EQ(contents(name), "new");
  EXPECT_EQ(fs::status(name).permissions(), fs::perms::owner_read | fs::perms::owner_write);
}

TEST(OutputFile, SaysWhyItCannotWrite) {
  const Folder folder;
  EXPECT_THAT(refusal([&] { OutputFile(folder / "absent/a.csv"); }),
              testing::HasSubstr("a.csv: cannot be written: No such file"));
  EXPECT_THAT(refusal([&] { OutputFile(folder / "."); }), testing::HasSubstr("Is a directory"));
}

TEST(UsersText, StaysTextInASpreadsheet) {
  EXPECT_EQ(detail::text_cell("dry dock"), "dry dock");
  EXPECT_EQ(detail::text_cell("=1+1"), "'=1+1");
  EXPECT_EQ(detail::text_cell("-20 °C"), "'-20 °C");
  EXPECT_EQ(detail::text_cell("\t@a"), "\"'\t@a\"");
  EXPECT_EQ(detail::text_cell("a,\"b\""), R"("a,""b""")");
}

TEST(UsersText, StaysTextOnATerminal) {
  EXPECT_EQ(report::printable("µ\x1B[2J\r\xC2\x9B€\n"), "µ\\x1b[2J\\x0d\\x9b€\n");
}

TEST(Layout, RoundsAValueToItsError) {
  EXPECT_EQ(report::show(Estimate{527560.1, 70.4}), "527560 ± 70");
  EXPECT_EQ(report::show(Estimate{0.0229123, 4.7e-5}), "0.022912 ± 0.000047");
  EXPECT_EQ(report::show(Estimate{2.0962e-6, 1.5e-8}), "(2.096 ± 0.015)e-6");
}

}  // namespace
}  // namespace patina::test
