// A libFuzzer target: any bytes are a checkpoint, grids or a rule, or an InputError. Each is tried
// as it is, and with a right checksum, or hardly any would get past that.
#include <sys/mman.h>
#include <unistd.h>

#include <cstddef>
#include <cstdint>
#include <fstream>
#include <sstream>
#include <string>

#include "host/engine/checkpoint_file.hpp"
#include "host/engine/sample.hpp"
#include "host/methods/maintenance/maintenance_files.hpp"
#include "patina/patina.hpp"

namespace {

using namespace patina;

std::string sealed_anew(const std::string& bytes) {
  std::istringstream heading(bytes);
  std::string signature, kind;
  int format = 0;
  heading >> signature >> kind >> format;
  detail::SealedWriter writer;
  for (const char byte : bytes.substr(bytes.find('\n') + 1)) writer(byte);
  return writer.sealed({kind, format, ""});
}

void read_all(const std::string& bytes) {
  static const Study study = Study::read(PATINA_TEST_DATA "/wet-and-dry.toml");
  static const std::string file = "/proc/self/fd/" + std::to_string(memfd_create("sealed", 0));
  std::ofstream(file, std::ios::binary) << bytes;
  if (bytes.starts_with("patina grids")) return static_cast<void>(read_grids(file, study.data()));
  if (bytes.starts_with("patina rule")) {
    advise(study, Rule::read(file, study),
           {{"environment", "wet"}, {"loss", "0.5"}, {"rate", "1"}});
    return;
  }
  detail::StudyData data = study.data();
  detail::SealedReader reader(file, detail::checkpoint_kind);
  const detail::Checkpoint saved = read_checkpoint(reader, data, {});
  if (saved.tally.paths == 0) return;
  const detail::Sample sample(saved.tally, saved.bins, saved.horizon);
  for (const double time : data.output.times) sample.at(time);
  sample.quantile(0.5);
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string bytes(data, data + size);
  for (const std::string& form : {bytes, sealed_anew(bytes)}) {
    try {
      read_all(form);
    } catch (const InputError&) {
      continue;
    }
  }
  return 0;
}
