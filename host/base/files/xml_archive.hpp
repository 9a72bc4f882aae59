// The XML parts of a ZIP archive, by libzip and Expat.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>

struct zip;

namespace patina::detail {

/// Names are without the prefixes of their namespaces.
struct XmlElement {
  std::string_view name;
  const char** attributes;

  /// Empty if there is none.
  std::string_view operator[](std::string_view attribute) const;
};

struct XmlListener {
  std::function<void(const XmlElement&)> opens;

  /// With the text since the last tag.
  std::function<void(std::string_view name, const std::string& text)> closes = [](auto&&...) {};
};

/// It throws InputError if it is damaged, or if what is read of it unpacks to more than the limit.
class XmlArchive {
 public:
  /// The bytes must outlive it. Messages call it `name`.
  XmlArchive(std::string_view bytes, std::string name, std::size_t max_megabytes);

  /// Returns false if it has no such part.
  bool read(const std::string& part, const XmlListener& listener);

  [[noreturn]] void reject_as_damaged() const;

 private:
  void check_size(std::size_t more) const;

  std::string name_;
  std::size_t max_megabytes_, unpacked_ = 0;
  std::unique_ptr<zip, void (*)(zip*)> archive_;
};

}  // namespace patina::detail
