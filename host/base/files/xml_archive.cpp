#include "host/base/files/xml_archive.hpp"

#include <expat.h>
#include <fmt/format.h>
#include <zip.h>

#include <array>
#include <exception>
#include <utility>

#include "patina/error.hpp"

namespace patina::detail {
namespace {

std::string_view without_prefix(std::string_view name) { return name.substr(name.find(':') + 1); }

/// An exception cannot pass through Expat, so it is kept until the parser has returned.
class XmlParser {
 public:
  explicit XmlParser(const XmlListener& listener) : listener_(listener) {
    XML_SetUserData(parser_.get(), this);
    XML_SetElementHandler(parser_.get(), opens, closes);
    XML_SetCharacterDataHandler(parser_.get(), [](void* self, const char* text, int size) {
      static_cast<XmlParser*>(self)->text_.append(text, static_cast<std::size_t>(size));
    });
    // No workbook declares entities, which could swell it past its limit.
    XML_SetStartDoctypeDeclHandler(
        parser_.get(), [](void* self, const char*, const char*, const char*, int) {
          XML_StopParser(static_cast<XmlParser*>(self)->parser_.get(), XML_FALSE);
        });
  }

  /// The last piece is empty. Returns false if the XML is not well formed.
  bool take(std::string_view piece) {
    const auto status = XML_Parse(parser_.get(), piece.data(), static_cast<int>(piece.size()),
                                  piece.empty() ? 1 : 0);
    if (failure_) std::rethrow_exception(failure_);
    return status == XML_STATUS_OK;
  }

 private:
  static void opens(void* self, const char* name, const char** attributes) {
    auto& parser = *static_cast<XmlParser*>(self);
    parser.tell([&] { parser.listener_.opens({without_prefix(name), attributes}); });
  }

  static void closes(void* self, const char* name) {
    auto& parser = *static_cast<XmlParser*>(self);
    parser.tell([&] { parser.listener_.closes(without_prefix(name), parser.text_); });
  }

  void tell(const auto& call) {
    try {
      if (!failure_) call();
      text_.clear();
    } catch (...) {
      failure_ = std::current_exception();
      XML_StopParser(parser_.get(), XML_FALSE);
    }
  }

  const XmlListener& listener_;
  std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser_{XML_ParserCreate(nullptr),
                                                                  XML_ParserFree};
  std::string text_;
  std::exception_ptr failure_;
};

}  // namespace

std::string_view XmlElement::operator[](std::string_view attribute) const {
  for (const char* const* pair = attributes; *pair != nullptr; pair += 2) {
    if (without_prefix(pair[0]) == attribute) return pair[1];
  }
  return {};
}

XmlArchive::XmlArchive(std::string_view bytes, std::string name, std::size_t max_megabytes)
    : name_(std::move(name)), max_megabytes_(max_megabytes), archive_(nullptr, zip_discard) {
  zip_source_t* const source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
  if (source != nullptr) archive_.reset(zip_open_from_source(source, ZIP_RDONLY, nullptr));
  if (archive_) return;
  zip_source_free(source);
  reject_as_damaged();
}

bool XmlArchive::read(const std::string& part, const XmlListener& listener) {
  zip_stat_t stated;
  if (zip_stat(archive_.get(), part.c_str(), ZIP_FL_NOCASE, &stated) != 0) return false;
  check_size(stated.size);
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(
      zip_fopen_index(archive_.get(), stated.index, 0), zip_fclose);
  if (!file) reject_as_damaged();
  XmlParser parser(listener);
  std::array<char, 1 << 16> buffer{};
  for (zip_int64_t count = 1; count > 0;) {
    count = zip_fread(file.get(), buffer.data(), buffer.size());
    if (count < 0) reject_as_damaged();
    const auto size = static_cast<std::size_t>(count);
    check_size(size);  // the stated size may be false
    unpacked_ += size;
    if (!parser.take({buffer.data(), size})) reject_as_damaged();
  }
  return true;
}

void XmlArchive::check_size(std::size_t more) const {
  if (more <= (max_megabytes_ << 20) - unpacked_) return;
  throw InputError(fmt::format(
      "{}: it unpacks to more than the limit of {} MB. Save the sheet that matters by itself.",
      name_, max_megabytes_));
}

void XmlArchive::reject_as_damaged() const {
  throw InputError(name_ + ": the workbook is damaged, or cut short. Save it again, or as CSV.");
}

}  // namespace patina::detail
