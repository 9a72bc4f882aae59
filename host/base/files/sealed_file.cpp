#include "host/base/files/sealed_file.hpp"

#include <fmt/format.h>
#include <boost/crc.hpp>

#include <algorithm>
#include <sstream>

#include "host/base/files/text_file.hpp"
#include "patina/error.hpp"

namespace patina::detail {
namespace {

constexpr std::size_t max_sealed_megabytes = 2048;
constexpr std::size_t longest_heading = 100;
constexpr std::string_view signature = "patina ";

}  // namespace

std::uint64_t checksum(std::string_view bytes) {
  boost::crc_optimal<64, 0x42F0'E1EB'A9EA'3693, UINT64_MAX, UINT64_MAX, true, true> crc;
  crc.process_bytes(bytes.data(), bytes.size());
  return crc.checksum();
}

std::string SealedWriter::sealed(const FileKind& kind) const {
  return fmt::format("{}{} {} {} {:016x}\n", signature, kind.name, kind.format, body_.size(),
                     checksum(body_)) +
         body_;
}

SealedReader::SealedReader(const std::filesystem::path& file, const FileKind& kind)
    : SealedReader(file.string(), read_bytes(file, max_sealed_megabytes), kind) {}

SealedReader::SealedReader(std::string source, std::string bytes, const FileKind& kind)
    : name_(std::move(source)), kind_(kind), bytes_(std::move(bytes)) {
  if (bytes_.empty()) refuse("it is empty");
  const std::string start = bytes_.substr(0, longest_heading);
  if (!start.starts_with(signature) && !signature.starts_with(start))
    refuse(fmt::format("it is not a file of Patina's {}, or was saved again as text", kind.name));
  place_ = start.find('\n') + 1;
  if (place_ == 0) refuse("it is truncated within its first line");

  std::istringstream heading(start.substr(signature.size()));
  std::string name;
  std::size_t size = 0;
  std::uint64_t sum = 0;
  expect(static_cast<bool>(heading >> name >> format_));
  if (name != kind.name) refuse(fmt::format("it holds Patina's {}, not its {}", name, kind.name));
  if (format_ < 1 || format_ > kind.format) {
    throw InputError(fmt::format(
        "{}: this release reads format {}, not {}. Use the later release of Patina that wrote it.",
        name_, kind.format, format_));
  }
  expect(static_cast<bool>(heading >> size >> std::hex >> sum));
  const std::string_view body = std::string_view(bytes_).substr(place_);
  if (body.size() < size)
    refuse(fmt::format("it is truncated, to {} of its {} bytes", bytes_.size(), place_ + size));
  if (checksum(body) != sum || body.size() > size)
    refuse("it is damaged: its checksum is wrong, as after a copy in text mode");
}

void SealedReader::expect(bool is_sound) const {
  if (!is_sound) refuse("it is damaged: its contents make no sense");
}

void SealedReader::refuse(std::string_view reason) const {
  throw InputError(fmt::format("{}: {}. {}", name_, reason, kind_.remedy));
}

void SealedReader::take(void* to, std::size_t count) {
  expect(count <= bytes_.size() - place_);
  std::copy_n(bytes_.data() + place_, count, static_cast<char*>(to));
  place_ += count;
}

}  // namespace patina::detail
