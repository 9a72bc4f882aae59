#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace patina {

namespace detail {
struct StudyData;
}

/// A model and what is asked of it, checked and with its defaults filled in. Cheap to copy.
class Study {
 public:
  /// Reads a study file. Throws InputError, which names the line and the key.
  static Study read(const std::filesystem::path& file);

  /// Reads the text of a study file, which messages call `name`.
  static Study parse(std::string_view text, const std::string& name = "study");

  const std::string& time_unit() const;

  /// Where the failure probability is wanted, in increasing order.
  const std::vector<double>& times() const;

  /// What was doubtful about the file, without being wrong.
  const std::vector<std::string>& warnings() const;

  /// For the library's own use.
  explicit Study(detail::StudyData data);
  const detail::StudyData& data() const { return *data_; }

 private:
  std::shared_ptr<const detail::StudyData> data_;
};

}  // namespace patina
