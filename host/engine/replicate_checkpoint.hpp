// The checkpoint of a method that runs in replicates: a record for each of its jobs.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>

#include "host/base/control.hpp"
#include "host/base/files/output_file.hpp"
#include "host/base/files/sealed_file.hpp"
#include "host/study/study.hpp"

namespace patina::detail {

/// Without `options.checkpoint` it keeps nothing. The file is not touched before the first
/// `recall`, so that `auto` may still choose plain paths.
class ReplicateCheckpoint {
 public:
  ReplicateCheckpoint(const StudyData& study, const SimulationOptions& options,
                      std::string_view method);

  /// Throws InputError if the file is damaged, of another run, or in use, and leaves it as it is.
  std::optional<SealedReader> recall(const std::string& job);

  /// Whether it is time for the next `keep`: after a second.
  bool is_due() const { return file_ && since_saved_.seconds() >= 1; }

  /// Saves the file. After the first time, a failure only sets `unsaved`.
  void keep(const std::string& job, const SealedWriter& record);

  std::string unsaved;

 private:
  void open();
  void save();

  const StudyData& study_;
  std::filesystem::path name_;
  std::uint64_t seed_;
  std::string method_;
  std::shared_ptr<OwnedFile> file_;
  std::map<std::string, std::string> records_;
  Stopwatch since_saved_;
};

}  // namespace patina::detail
