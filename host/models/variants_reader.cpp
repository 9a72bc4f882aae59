// Reads a study again, with other values at some of its keys.
#include <algorithm>
#include <utility>

#include "host/base/toml/apply_setting.hpp"
#include "host/engine/open_view.hpp"
#include "host/models/study_reader.hpp"
#include "host/models/study_table.hpp"
#include "host/study/pdmp_spec.hpp"
#include "patina/error.hpp"

namespace patina::detail {
namespace {

using NamedKeys = std::map<std::string, std::string>;

/// A name that is there already keeps its key.
void add_keys(toml::node_view<const toml::node> table, const std::string& path,
              const std::string& prefix, NamedKeys& keys) {
  if (!table.is_table()) return;
  for (const auto& [name, value] : *table.as_table())
    keys.try_emplace(prefix + std::string(name.str()), path + '.' + std::string(name.str()));
}

/// The text is parsed anew for each, since a copy of a table forgets the order of its keys.
class TextVariants final : public StudyVariants {
 public:
  TextVariants(Text text, std::string source, std::vector<Setting> settings)
      : text_(std::move(text)), source_(std::move(source)), settings_(std::move(settings)) {}

  /// A component's are also known by its own name, and a built-in model's are its plain values.
  NamedKeys parameter_keys() const override {
    const toml::table table = table_with({});
    NamedKeys keys = keys_under("parameters", table);
    const toml::table* const model = table["model"].as_table();
    if (model == nullptr || !variable_keys().empty()) return keys;
    for (const auto& [name, value] : *model) {
      if (value.is_number())
        keys.try_emplace(std::string(name.str()), "model." + std::string(name.str()));
    }
    return keys;
  }

  NamedKeys variable_keys() const override {
    const toml::table table = table_with({});
    NamedKeys keys = keys_under("state", table);
    add_keys(table["model"]["variables"], "model.variables", "", keys);
    return keys;
  }

  KeyContents contents_of(const Setting& setting) const override {
    const toml::table table = table_with({});
    const toml::node* const node = find_setting(setting, table);
    return {node != nullptr,
            node != nullptr && node->is_number() ? node->value<double>() : std::nullopt};
  }

  StudyData read(std::span<const Setting> settings) const override {
    toml::table table = table_with(settings);
    return read_table_of_study(table, source_, false);
  }

  std::optional<StudyData> read_open(std::span<const Setting> settings,
                                     std::span<const OpenNumber> numbers) const override {
    try {
      toml::table table = table_with(settings);
      toml::array list;
      for (const auto& [setting, value, is_non_negative] : numbers) {
        if (!setting.key.starts_with("model.")) return std::nullopt;
        apply_setting({setting.key, open_name(list.size()), setting.origin}, table);
        list.push_back(toml::array{value, is_non_negative ? 1 : 0});
      }
      toml::table* const model = table["model"].as_table();
      if (model == nullptr) return std::nullopt;
      model->insert(open_key, std::move(list));
      StudyData open = read_table_of_study(table, source_, true);
      return open.view<OpenView>() != nullptr ? std::optional(std::move(open)) : std::nullopt;
    } catch (const InputError&) {
      return std::nullopt;
    }
  }

 private:
  toml::table table_with(std::span<const Setting> more) const {
    toml::table table = parse_toml(text_, source_);
    for (const Setting& setting : settings_) apply_setting(setting, table);
    for (const Setting& setting : more) apply_setting(setting, table);
    return table;
  }

  static NamedKeys keys_under(const std::string& part, const toml::table& table) {
    NamedKeys keys;
    add_keys(table["model"][part], "model." + part, "", keys);
    const toml::table* const components = table["model"]["components"].as_table();
    if (components == nullptr) return keys;
    for (const auto& [key, component] : *components) {
      const std::string name(key.str()),
          path = ("model.components." + name).append(".").append(part);
      add_keys(toml::node_view(component)[part], path, name + '.', keys);
      if (components->size() == 1) add_keys(toml::node_view(component)[part], path, "", keys);
    }
    return keys;
  }

  Text text_;
  std::string source_;
  std::vector<Setting> settings_;
};

}  // namespace

std::shared_ptr<const StudyVariants> variants_of(Text text, std::string source,
                                                 std::vector<Setting> settings) {
  return std::make_shared<TextVariants>(std::move(text), std::move(source), std::move(settings));
}

}  // namespace patina::detail
