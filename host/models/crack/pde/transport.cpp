// Each mode keeps its law of ages in a frame that moves with its own flow, so growth is exact and
// only jumps interpolate. Cracks that have not yet jumped share one age in each mode, and are kept
// apart as an atom. Ages are in units of the lattice's spacing.
#include "host/models/crack/pde/crack_pde.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "host/base/control.hpp"
#include "host/math/statistics.hpp"
#include "host/models/crack/pde/mesh.hpp"

namespace patina::detail::pde {
namespace {

struct CycleDensity {
  double atom = 0;
  double atom_age = 0;
  Lattice spread;
  double origin = 0;  ///< the age at the node 0 of `spread`, at the start of the cell

  // Within the current cell.
  double growth = 0;  ///< the age that it adds
  double hazard = 0;
  Lattice arrivals;         ///< from one jump
  Lattice second_arrivals;  ///< from two
};

class AgeTransport {
 public:
  AgeTransport(const CrackSpec& spec, double spacing, double reach)
      : spec_(spec), spacing_(spacing), oldest_(reach / spacing + 2), modes_(spec.modes.size()) {
    const std::vector<ModeWeight> initial = spec.initial_law();
    for (const auto& [mode, weight] : initial) modes_[mode].atom = weight / total_weight(initial);
  }

  /// Second order: jumps come at the middle of the cell, and what arrives may jump once more.
  void cross(const Stretch& stretch, double from, double to) {
    for (const ActiveMode& mode : stretch.modes) prepare(mode, from, to);
    for (const ActiveMode& mode : stretch.modes) send_first_jumps(mode);
    for (const ActiveMode& mode : stretch.modes) {
      CycleDensity& own = modes_[mode.index];
      send(mode, own.arrivals, second_jump_share(own.hazard), &CycleDensity::second_arrivals);
    }
    for (const ActiveMode& mode : stretch.modes) settle(modes_[mode.index]);
  }

  /// Drops the last traces of the modes that a stretch no longer has.
  void keep_only(const Stretch& stretch) {
    std::vector<CycleDensity> kept(modes_.size());
    for (const ActiveMode& mode : stretch.modes) kept[mode.index] = std::move(modes_[mode.index]);
    modes_ = std::move(kept);
  }

  Curve curve() const;

 private:
  /// Of those that arrive evenly over a cell, the share that leaves before its end.
  static double second_jump_share(double hazard) {
    return hazard > 0 ? 1 + std::expm1(-hazard) / hazard : 0;
  }

  void prepare(const ActiveMode& mode, double from, double to) {
    const auto slope = [&](double offset) {  // two-point Gauss quadrature
      return cycles_per_length(spec_.plate, spec_.modes[mode.index].law,
                               (from + to) / 2 + offset * (to - from) / std::sqrt(12.0));
    };
    const double cycles = (to - from) * (slope(-1) + slope(1)) / 2;
    CycleDensity& own = modes_[mode.index];
    own.growth = cycles / spacing_;
    own.hazard = mode.rate * cycles;
    if (own.spread.empty()) own.origin = 0;
  }

  /// Moves a share of `source` from a mode's frame to those of its successors.
  void send(const ActiveMode& mode, Lattice& source, double share, Lattice CycleDensity::*inbox) {
    if (share == 0 || source.empty()) return;
    const CycleDensity& own = modes_[mode.index];
    for (const auto& [index, weight] : *mode.successors) {
      CycleDensity& next = modes_[index];
      (next.*inbox)
          .add(source, share * weight / mode.total_weight,
               own.origin - next.origin + (own.growth - next.growth) / 2);
    }
    source.scale(1 - share);
  }

  void send_first_jumps(const ActiveMode& mode) {
    CycleDensity& own = modes_[mode.index];
    const double share = -std::expm1(-own.hazard);
    send(mode, own.spread, share, &CycleDensity::arrivals);
    if (own.atom == 0) return;
    for (const auto& [index, weight] : *mode.successors) {
      // A jump at either end of the cell gives these ages at its end. The too old are left out.
      CycleDensity& next = modes_[index];
      const double youngest = own.atom_age + std::min(own.growth, next.growth);
      const double width = std::abs(own.growth - next.growth);
      if (youngest >= oldest_) continue;
      const double kept = std::min(width, oldest_ - youngest);
      const double place = youngest - next.origin - next.growth;
      next.arrivals.add_between(
          place, place + kept,
          own.atom * share * weight / mode.total_weight * (kept < width ? kept / width : 1));
    }
    own.atom *= 1 - share;
  }

  void settle(CycleDensity& own) const {
    for (Lattice* const inbox : {&own.arrivals, &own.second_arrivals}) {
      own.spread.add(*inbox, 1, 0);
      inbox->clear();
    }
    own.origin += own.growth;
    own.atom_age += own.growth;
    own.spread.trim(oldest_ - own.origin);
  }

  const CrackSpec& spec_;
  double spacing_;
  double oldest_;
  std::vector<CycleDensity> modes_;
};

Curve AgeTransport::curve() const {
  Lattice lives;
  std::vector<std::array<double, 2>> atoms;  // a life and its chance
  for (const CycleDensity& own : modes_) {
    lives.add(own.spread, 1, own.origin);
    if (own.atom > 0) atoms.push_back({own.atom_age * spacing_, own.atom});
  }
  std::vector<double> up_to{0};
  std::partial_sum(lives.masses().begin(), lives.masses().end(), std::back_inserter(up_to));
  const double spacing = spacing_;
  const auto start = static_cast<double>(lives.first());

  const auto spread_by = [=](double time) {
    // A node's mass lies evenly within half a spacing of it.
    const double place =
        std::clamp(time / spacing - start + 0.5, 0.0, static_cast<double>(up_to.size() - 1));
    const auto node = static_cast<std::size_t>(place);
    return std::lerp(up_to[node], up_to[std::min(node + 1, up_to.size() - 1)],
                     place - std::floor(place));
  };
  const auto at = [=](double time) {
    double sum = spread_by(time);
    for (const auto& [life, chance] : atoms) sum += life <= time ? chance : 0;
    return time > 0 ? sum : 0;
  };
  const auto integral = [=](double end) {
    double sum = 0;
    double node = start;
    for (const double mass : lives.masses()) sum += mass * std::max(end - spacing * node++, 0.0);
    for (const auto& [life, chance] : atoms) sum += chance * std::max(end - life, 0.0);
    return sum;
  };
  return {at, integral, [=](double time) {
            return std::max(lump_near(spread_by, time, 2 * spacing),
                            lump_near(spread_by, time, 6 * spacing));
          }};
}

}  // namespace

Curve crack_failure_curve(const CrackSpec& spec, std::span<const Stretch> mesh, int cells,
                          double spacing, double reach, const Control& control) {
  AgeTransport transport(spec, spacing, reach);
  for (const Stretch& stretch : mesh) {
    throw_if_stopped(control);
    transport.keep_only(stretch);
    for (int cell = 0; cell < cells; ++cell) {
      transport.cross(stretch, stretch.edge(cell, cells), stretch.edge(cell + 1, cells));
    }
  }
  return transport.curve();
}

}  // namespace patina::detail::pde
