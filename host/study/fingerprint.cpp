#include "host/study/fingerprint.hpp"

#include <algorithm>
#include <boost/crc.hpp>
#include <variant>

namespace patina::detail {
namespace {

using Crc64 = boost::crc_optimal<64, 0x42F0'E1EB'A9EA'3693, UINT64_MAX, UINT64_MAX, true, true>;

/// Every number goes in as a double, and every list after its length.
class Digest {
 public:
  template <class... Parts>
  void add(const Parts&... parts) {
    (add_part(parts), ...);
  }

  std::uint64_t value() const { return crc_.checksum(); }

 private:
  void add_part(std::size_t count) { add_part(static_cast<double>(count)); }
  void add_part(double number) { crc_.process_bytes(&number, sizeof number); }

  void add_part(std::string_view text) {
    add_part(text.size());
    crc_.process_bytes(text.data(), text.size());
  }

  void add_part(const Law& law) { add(form_of(law).name, law.parameters[0], law.parameters[1]); }

  void add_part(const CorrosionSpec& model) {
    add("corrosion", model.threshold, clock_names.at(static_cast<std::size_t>(model.clock)),
        model.protection, model.environments.size());
    for (const Environment& environment : model.environments)
      add(environment.mean_stay, environment.transition_time, environment.rate);
  }

  void add_part(const CrackSpec& model) {
    add("crack", model.plate.stress_range, model.plate.width, model.initial_length,
        model.critical_length, model.modes.size());
    for (const CrackMode& mode : model.modes) {
      add(mode.law.m, mode.law.ln_c, mode.initial, mode.jumps.size());
      for (JumpRule rule : mode.jumps) {
        add(rule.from, rule.rate, rule.to.size());
        std::ranges::sort(rule.to, {}, &ModeWeight::mode);
        for (const auto& [next, weight] : rule.to) add(next, weight);
      }
    }
  }

  void add_part(const PdmpSpec& model) { add("formulas", std::string_view(model.essence)); }

  void add_part(const BlackBoxSpec& model) { add("black box", std::string_view(model.json)); }

  Crc64 crc_;
};

}  // namespace

std::uint64_t checksum(std::string_view bytes) {
  Crc64 crc;
  crc.process_bytes(bytes.data(), bytes.size());
  return crc.checksum();
}

std::uint64_t fingerprint_of(const StudyData& study) {
  Digest digest;
  std::visit([&](const auto& model) { digest.add(model); }, study.model);
  digest.add(study.output.horizon.value_or(0));
  return digest.value();
}

}  // namespace patina::detail
