#include "host/methods/pde/forward/question.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace patina::detail::pde {

void MassLedger::add(const MassLedger& other, double factor) {
  modes.resize(other.modes.size());
  for (std::size_t i = 0; i < modes.size(); ++i) modes[i] += factor * other.modes[i];
  for (const auto& [message, mass] : other.lapsed) lapsed[message] += factor * mass;
  lived += factor * other.lived;
  survived += factor * other.survived;
  dropped += factor * other.dropped;
}

double lost_mass(const MassLedger& ledger) {
  double lost = ledger.dropped;
  for (const auto& [message, mass] : ledger.lapsed) lost += mass;
  return lost;
}

std::vector<Estimate> averaged(const std::vector<std::vector<double>>& solutions) {
  const std::vector<double>& first = solutions.front();
  const auto count = static_cast<double>(solutions.size());
  std::vector<Estimate> numbers(first.size());
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    double sum = 0, squares = 0;
    for (const std::vector<double>& one : solutions) sum += one[i] - first[i];
    for (const std::vector<double>& one : solutions)
      squares += std::pow(one[i] - first[i] - sum / count, 2);
    numbers[i] = {first[i] + sum / count, std::sqrt(squares / (count - 1) / count)};
  }
  return numbers;
}

void LawSamples::add(const LawSamples& other) {
  for (std::size_t i = 0; i < other.samples_.size(); ++i)
    samples_[i].insert(samples_[i].end(), other.samples_[i].begin(), other.samples_[i].end());
}

std::vector<MovingLaw> LawSamples::laws(const ProcessLayout& layout,
                                        const ForwardQuestion& question) {
  std::vector<MovingLaw> all;
  all.reserve(layout.shown.size());
  for (const ShownValue& shown : layout.shown) all.push_back({shown.name});
  for (std::size_t i = 0; i < samples_.size(); ++i) {
    std::ranges::sort(samples_[i]);
    MovingLaw::LawAtTime law{question.pictured[i / formulas_], 0, {}};
    double total = 0, below = 0;
    for (const auto& [value, mass] : samples_[i]) total += mass, law.mean += mass * value;
    if (!(total > 0)) continue;
    law.mean /= total;
    for (std::size_t level = 0; const auto& [value, mass] : samples_[i]) {
      for (below += mass;
           level < law.quantiles.size() && below >= MovingLaw::levels.at(level) * total; ++level)
        law.quantiles.at(level) = value;
    }
    all[i % formulas_].course.push_back(law);
  }
  return all;
}

std::vector<double> AnswerSheet::numbers_of(const MassLedger& ledger) const {
  std::vector<double> numbers;
  numbers.reserve(size);
  std::partial_sum(ledger.failed.begin(), ledger.failed.end() - 1, std::back_inserter(numbers));
  numbers.insert(numbers.end(), ledger.modes.begin(), ledger.modes.end());
  for (std::size_t i = 0; i < ledger.observed.size(); ++i) {
    const double alive = ledger.alive[i * ledger.alive.size() / ledger.observed.size()];
    numbers.push_back(alive > 0 ? ledger.observed[i] / alive : NAN);
  }
  numbers.insert(numbers.end(), {ledger.lived, ledger.survived});
  return numbers;
}

}  // namespace patina::detail::pde
