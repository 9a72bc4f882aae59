// A value in a TOML file, read with errors that give its file, line and key, and a remedy.
#pragma once

#include <toml++/toml.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace patina::detail {

class Field {
 public:
  /// The whole file, which messages call `source`. Both must outlive the field.
  Field(const toml::table& file, const std::string& source) : Field(file, source, "") {}

  bool is_table() const { return node_->is_table(); }
  bool is_list() const { return node_->is_array(); }
  bool is_text() const { return node_->is_string(); }
  bool is_flag() const { return node_->is_boolean(); }
  bool flag() const { return node_->value_or(false); }

  /// Its file and line, or the setting that gave it, and its key, as a message begins. With no name
  /// for the file, the key alone.
  std::string place() const;

  /// The same for all the fields of one value.
  const void* identity() const { return node_; }

  /// Its line and column.
  std::pair<std::size_t, std::size_t> position() const {
    return {node_->source().begin.line, node_->source().begin.column};
  }

  /// Of a table, in the order of their keys.
  std::vector<std::pair<std::string, Field>> entries() const;

  /// For a table: rejects any other key, and names the nearest of these.
  void allow_only(const std::vector<std::string_view>& keys) const;
  std::optional<Field> find(std::string_view key) const;

  /// `example` is a line that would supply the key.
  Field require(std::string_view key, std::string_view example) const;
  [[noreturn]] void reject_missing(std::string_view key, std::string_view example) const;

  std::vector<Field> items() const;
  std::string text() const;

  /// A list of pairs [x, y] in increasing order of x, which messages call by these names.
  std::vector<std::array<double, 2>> points(std::string_view x, std::string_view y) const;

  /// The index of this text among `names`.
  std::size_t choice(std::span<const std::string_view> names) const;

  /// Finite.
  double any_number() const;

  /// The same field, in which numbers may have any size that double precision can multiply.
  Field of_any_size() const;

  /// Finite, and 0 or of a size that single precision can multiply.
  double number() const;
  double non_negative() const;
  double positive() const;
  std::int64_t whole_number(std::int64_t least, std::int64_t most) const;

  /// Throws InputError.
  [[noreturn]] void reject(std::string_view problem, std::string_view remedy) const;

 private:
  Field(const toml::node& node, const std::string& source, std::string key);

  const toml::table& table() const;
  Field child(const toml::node& node, std::string_view key) const;
  [[noreturn]] void reject_type(std::string_view expected, std::string_view remedy) const;

  const toml::node* node_;
  const std::string* source_;
  std::string key_;
  double largest_size_ = 1e18;
};

/// The line of the first key with too many parts, if any. The parser would follow them to the end
/// of its stack.
std::optional<std::size_t> line_of_endless_key(std::string_view text);

inline constexpr std::size_t max_key_parts = 16;

}  // namespace patina::detail
