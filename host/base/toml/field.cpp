#include "host/base/toml/field.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "host/base/words.hpp"
#include "patina/error.hpp"

namespace patina::detail {
namespace {

/// The place just after the string or the comment that begins at `place`.
std::size_t end_of_quoted(std::string_view text, std::size_t place) {
  if (text[place] == '#') return std::min(text.find('\n', place), text.size());
  const char quote = text[place];
  const std::string triple(3, quote);
  const bool is_long = text.substr(place).starts_with(triple);
  for (place += is_long ? 3 : 1; place < text.size(); ++place) {
    if (quote == '"' && text[place] == '\\') {
      ++place;
    } else if (is_long && text.substr(place).starts_with(triple)) {
      return std::min(text.find_first_not_of(quote, place), text.size());
    } else if (!is_long && (text[place] == quote || text[place] == '\n')) {
      return place + 1;
    }
  }
  return text.size();
}

std::string describe(const toml::node& node) {
  if (node.is_string()) return fmt::format("the text \"{}\"", node.as_string()->get());
  if (node.is_number()) return "a number";
  if (node.is_boolean()) return "true or false";
  if (node.is_array()) return "a list";
  return node.is_table() ? "a table" : "a date or a time of day";
}

}  // namespace

Field::Field(const toml::node& node, const std::string& source, std::string key)
    : node_(&node), source_(&source), key_(std::move(key)) {}

std::string Field::place() const {
  if (const auto& setting = node_->source().path) return fmt::format("{} {}", *setting, key_);
  if (source_->empty()) return key_;
  return fmt::format("{}:{}: {}", *source_, std::max<std::size_t>(position().first, 1), key_);
}

void Field::reject(std::string_view problem, std::string_view remedy) const {
  throw InputError(fmt::format("{}: {}. {}", place(), problem, remedy));
}

void Field::reject_type(std::string_view expected, std::string_view remedy) const {
  reject(fmt::format("expected {}, but found {}", expected, describe(*node_)), remedy);
}

const toml::table& Field::table() const {
  if (!is_table()) reject_type("a table", fmt::format("Put its keys under a line [{}].", key_));
  return *node_->as_table();
}

Field Field::child(const toml::node& node, std::string_view key) const {
  Field inner(node, *source_, key_.empty() ? std::string(key) : fmt::format("{}.{}", key_, key));
  inner.largest_size_ = largest_size_;
  return inner;
}

Field Field::of_any_size() const {
  Field wide = *this;
  wide.largest_size_ = 1e100;
  return wide;
}

void Field::allow_only(const std::vector<std::string_view>& keys) const {
  for (const auto& [key, node] : table()) {
    if (std::ranges::find(keys, key.str()) == keys.end()) {
      child(node, key.str()).reject("unknown key", suggestion(key.str(), keys));
    }
  }
}

std::vector<std::pair<std::string, Field>> Field::entries() const {
  std::vector<std::pair<std::string, Field>> all;
  for (const auto& [key, node] : table()) all.emplace_back(key.str(), child(node, key.str()));
  return all;
}

std::optional<Field> Field::find(std::string_view key) const {
  const toml::node* const node = table().get(key);
  if (node == nullptr) return std::nullopt;
  return child(*node, key);
}

Field Field::require(std::string_view key, std::string_view example) const {
  if (const auto field = find(key)) return *field;
  reject_missing(key, example);
}

void Field::reject_missing(std::string_view key, std::string_view example) const {
  child(*node_, key).reject("missing key", fmt::format("Add it, such as: {}", example));
}

std::vector<Field> Field::items() const {
  if (!node_->is_array()) {
    reject_type("a list", is_table() ? fmt::format("Head each entry with [[{}]].", key_)
                                     : "Put the values in square brackets.");
  }
  std::vector<Field> fields;
  for (const toml::node& node : *node_->as_array()) fields.push_back({node, *source_, key_});
  return fields;
}

std::vector<std::array<double, 2>> Field::points(std::string_view x, std::string_view y) const {
  std::vector<std::array<double, 2>> points;
  for (const Field& item : items()) {
    const std::vector<Field> pair = item.items();
    if (pair.size() != 2)
      item.reject("is not a pair", fmt::format("Write each point as [{}, {}].", x, y));
    if (!points.empty() && pair[0].number() <= points.back()[0]) {
      item.reject(fmt::format("the {}s do not increase", x),
                  fmt::format("Put the points in order of {}.", x));
    }
    points.push_back({pair[0].number(), pair[1].number()});
  }
  return points;
}

std::string Field::text() const {
  if (!node_->is_string()) reject_type("text", "Put it in quotes.");
  return node_->as_string()->get();
}

std::size_t Field::choice(std::span<const std::string_view> names) const {
  const std::string typed = text();
  const auto match = std::ranges::find(names, typed);
  if (match == names.end()) {
    reject(fmt::format("\"{}\" is not known", typed), suggestion(typed, names));
  }
  return static_cast<std::size_t>(match - names.begin());
}

double Field::any_number() const {
  if (!node_->is_number()) {
    reject_type("a number", "Write a plain number, such as 0.2 or 1e-6, without quotes or units.");
  }
  const double value = node_->is_integer() ? static_cast<double>(node_->as_integer()->get())
                                           : node_->as_floating_point()->get();
  if (!std::isfinite(value)) reject(fmt::format("is {}", value), "Give a finite number.");
  return value + 0.0;  // no -0
}

double Field::number() const {
  const double value = any_number();
  if (value != 0 &&
      (std::abs(value) * largest_size_ < 1 - 1e-9 || std::abs(value) > largest_size_)) {
    reject(fmt::format("{0} is outside the sizes from 1e-{1} to 1e{1}", value,
                       std::lround(std::log10(largest_size_))),
           "Check it, or change the units.");
  }
  return value;
}

double Field::non_negative() const {
  const double value = number();
  if (value < 0) reject(fmt::format("{} is negative", value), "Give 0 or more.");
  return value;
}

double Field::positive() const {
  const double value = number();
  if (value <= 0) {
    reject(value < 0 ? fmt::format("{} is negative", value) : "is 0", "Give a positive number.");
  }
  return value;
}

std::int64_t Field::whole_number(std::int64_t least, std::int64_t most) const {
  const double value = number();
  if (value != std::floor(value) || value < static_cast<double>(least) ||
      value > static_cast<double>(most)) {
    reject(fmt::format("{} is not allowed", value),
           fmt::format("Give a whole number from {} to {}.", least, most));
  }
  return static_cast<std::int64_t>(value);
}

std::optional<std::size_t> line_of_endless_key(std::string_view text) {
  std::size_t dots = 0;
  for (std::size_t place = 0; place < text.size();) {
    const char letter = text[place];
    place =
        letter == '"' || letter == '\'' || letter == '#' ? end_of_quoted(text, place) : place + 1;
    if (letter == '=' || letter == ',' || letter == '\n') dots = 0;
    if (letter == '.' && ++dots == max_key_parts)
      return 1 + static_cast<std::size_t>(std::ranges::count(text.substr(0, place), '\n'));
  }
  return std::nullopt;
}

}  // namespace patina::detail
