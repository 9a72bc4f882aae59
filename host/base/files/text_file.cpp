#include "host/base/files/text_file.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <system_error>

#include "host/base/files/workbook.hpp"
#include "patina/error.hpp"

namespace patina::detail {
namespace {

using namespace std::string_view_literals;

/// Converts to UTF-8 from one encoding.
class Decoder {
 public:
  explicit Decoder(const char* encoding) : converter_(iconv_open("UTF-8", encoding)) {
    if (reinterpret_cast<std::intptr_t>(converter_) == -1) {
      throw ComputationError(fmt::format("this system cannot decode {}", encoding));
    }
  }
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  ~Decoder() { iconv_close(converter_); }

  /// Appends as much as is valid, and returns the number of bytes that this took.
  std::size_t append(std::span<char> bytes, std::string& text) {
    char* from = bytes.data();
    std::size_t unread = bytes.size();
    for (bool more = unread > 0; more;) {
      char* to = buffer_.data();
      std::size_t room = buffer_.size();
      more = iconv(converter_, &from, &unread, &to, &room) == SIZE_MAX && errno == E2BIG;
      text.append(buffer_.data(), to);
    }
    return bytes.size() - unread;
  }

 private:
  iconv_t converter_;
  std::array<char, 4096> buffer_{};
};

/// UTF-16 or UTF-32, by the byte-order mark or the zero byte of a first letter; or else null.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE") || (bytes.size() > 1 && bytes[1] == 0)) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF") || bytes.starts_with('\0')) return "UTF-16BE";
  return nullptr;
}

std::string with_plain_line_ends(std::string_view text) {
  while (text.starts_with("\xEF\xBB\xBF")) text.remove_prefix(3);
  if (text.ends_with('\x1A')) text.remove_suffix(1);  // DOS's end of file
  std::string plain;
  plain.reserve(text.size());
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text.substr(i, 2) != "\r\n") plain += text[i] == '\r' ? '\n' : text[i];
  }
  return plain;
}

}  // namespace

Text decode_text(std::string bytes, const std::string& name) {
  if (is_zip_archive(bytes) || bytes.starts_with("\xD0\xCF\x11\xE0")) {
    throw InputError(
        fmt::format("{}: this is a workbook or an archive, not text. If it holds a table, save it "
                    "as CSV, or as .xlsx with no password.",
                    name));
  }
  const char* const wide = wide_encoding(bytes);
  Decoder unicode(wide != nullptr ? wide : "UTF-8");
  std::optional<Decoder> code_page;
  std::string text;
  std::span rest(bytes);
  while (true) {
    rest = rest.subspan(unicode.append(rest, text));
    if (rest.empty() || wide != nullptr) break;
    // Byte by byte, since a file may be UTF-8 but for a pasted letter.
    if (!code_page) code_page.emplace("WINDOWS-1252");
    if (code_page->append(rest.first(1), text) == 0) break;
    rest = rest.subspan(1);
  }
  if (!rest.empty() || text.find('\0') != std::string::npos) {
    throw InputError(
        fmt::format("{}: this is not a text file, or it is damaged. Save it as UTF-8 text.", name));
  }
  return {with_plain_line_ends(text), code_page.has_value()};
}

std::string read_bytes(const std::filesystem::path& file, std::size_t max_megabytes) {
  const auto unreadable = [&] {
    return InputError(fmt::format("{}: cannot be read: {}. Check the path and its permissions.",
                                  file.string(), std::generic_category().message(errno)));
  };
  const auto close = [](std::FILE* stream) { static_cast<void>(std::fclose(stream)); };
  const std::unique_ptr<std::FILE, decltype(close)> stream(std::fopen(file.c_str(), "rb"));
  if (!stream) throw unreadable();

  std::string bytes;
  std::array<char, 1 << 16> buffer{};
  while (const std::size_t count = std::fread(buffer.data(), 1, buffer.size(), stream.get())) {
    bytes.append(buffer.data(), count);
    if (bytes.size() > max_megabytes << 20) {
      throw InputError(
          fmt::format("{}: larger than the limit of {} MB. Check that it is the right file.",
                      file.string(), max_megabytes));
    }
  }
  if (std::ferror(stream.get()) != 0) throw unreadable();
  return bytes;
}

Text read_text(const std::filesystem::path& file) {
  return decode_text(read_bytes(file, max_input_megabytes), file.string());
}

Text read_table_text(const std::filesystem::path& file, std::string_view sheet,
                     std::string_view choice) {
  std::string bytes = read_bytes(file, max_input_megabytes);
  if (is_zip_archive(bytes)) return {text_of_workbook(bytes, file.string(), sheet, choice)};
  if (!sheet.empty())
    throw InputError(fmt::format("{}: this is no workbook. Leave out {}.", file.string(), choice));
  return decode_text(std::move(bytes), file.string());
}

}  // namespace patina::detail
