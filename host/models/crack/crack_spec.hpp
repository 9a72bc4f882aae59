// A crack model as plain data, in mm, MPa and cycles. docs/reference/studies.md gives each field's
// meaning.
#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace patina::detail {

struct CrackedPlate {
  double stress_range = 0;
  double width = 0;
};

/// da/dN = C (the range of the stress intensity)^m.
struct ParisLaw {
  double m = 0;
  double ln_c = 0;
};

struct ModeWeight {
  std::size_t mode = 0;
  double weight = 0;

  bool operator==(const ModeWeight&) const = default;
};

/// How a mode jumps, from one length up to that of the next rule.
struct JumpRule {
  double from = 0;
  double rate = 0;
  std::vector<ModeWeight> to{};  ///< positive weights, of any sum; empty only if the rate is 0
};

struct CrackMode {
  std::string name;
  ParisLaw law;
  double initial = 0;             ///< its weight at the start
  std::vector<JumpRule> jumps{};  ///< in order of length

  /// The rule that holds at `length` and just beyond it.
  const JumpRule& rule_at(double length) const;
};

struct CrackSpec {
  CrackedPlate plate;
  double initial_length = 0;
  double critical_length = 0;
  std::vector<CrackMode> modes;

  /// The initial and critical lengths, and those between them at which a rule begins, in order.
  std::vector<double> breaks() const;

  std::vector<ModeWeight> initial_law() const;
};

/// The specimens' remaining cycles against their cycles so far, as a line in logarithms at each of
/// some lengths.
struct LifeLines {
  struct LifeLine {
    double length;
    double cycles, spread;  ///< so far: their geometric mean, and the sd of their logarithm
    double remaining;       ///< their geometric mean
    double slope, scatter;  ///< of the line, and the sd about it
  };

  std::array<double, 3>
      model{};  ///< that they hold for: its stress range, width and critical length
  std::vector<LifeLine> lines{};
};

/// How real cracks stray from the model. Only predictions use it.
struct Misfit {
  std::optional<double> measurement_error{};        ///< the sd of a reading
  double scatter = 0;                               ///< the sd of the growth over 1 mm
  std::vector<std::array<double, 2>> correction{};  ///< lengths, and factors on the cycles there
  std::optional<std::size_t> specimens{};           ///< that the model was fitted to
  bool starts_at_first_reading = false;             ///< as theirs had no common length at cycle 0
  LifeLines life_lines{};
};

/// Where a crack's known history begins.
inline constexpr std::array<std::string_view, 2> start_names{"initial-length", "first-reading"};

inline constexpr std::size_t max_modes = 1000;
inline constexpr double max_paris_exponent = 20;

double total_weight(std::span<const ModeWeight> law);

/// The logarithm of S sqrt(pi a / cos(pi a / W)), for a length a below W / 2.
double log_intensity(const CrackedPlate& plate, double length);

/// Cycles for each mm.
double slowness(const ParisLaw& law, double log_intensity);

/// Lengths from `from` to `to`, between which the log intensity rises by about `step` at most.
std::vector<double> graded_lengths(const CrackedPlate& plate, double from, double to, double step);

/// The way between two lengths, with the nodes of a Gauss quadrature that all laws share.
class CrackWay {
 public:
  CrackWay(const CrackedPlate& plate, double from, double to);

  /// To about twelve digits.
  double cycles(const ParisLaw& law) const;

 private:
  std::vector<std::pair<double, double>> nodes_;  ///< the weight, and the log intensity
};

inline double cycles_between(const CrackedPlate& plate, const ParisLaw& law, double from,
                             double to) {
  return CrackWay(plate, from, to).cycles(law);
}

}  // namespace patina::detail
