// Populations on the CPU: their draws, their order, and the same bits on every instruction set.
#include <gmock/gmock.h>

#include <set>

#include "host/math/sobol.hpp"
#include "tests/support/formulas.hpp"
#include "tests/support/populations.hpp"
#include "tests/support/statistics.hpp"

namespace patina::test {
namespace {

detail::EvenAxis sobol_axis(std::size_t axis, detail::EvenAxis::AxisPlace place) {
  detail::EvenAxis made{detail::mixed(7, axis), place, {}};
  for (std::size_t k = 0; k < detail::rank_digits; ++k)
    made.directions[k] = detail::Sobol(2).direction(axis, k);
  return made;
}

TEST(Populations, TheClosedFormsOfTheFirstAxesAreSobols) {
  using detail::EvenAxis;
  for (const EvenAxis::AxisPlace place : {EvenAxis::first, EvenAxis::second}) {
    const EvenAxis closed = sobol_axis(place, place), general = sobol_axis(place, EvenAxis::later);
    for (std::uint32_t point = 1; point < detail::max_members; point += point / 3 + 1)
      EXPECT_EQ(closed.draw_of<double>(point), general.draw_of<double>(point));
  }
}

TEST(Populations, AnyAlignedBlockOfRanksFillsEveryBox) {
  const auto x = sobol_axis(0, detail::EvenAxis::first),
             y = sobol_axis(1, detail::EvenAxis::second);
  std::set<std::pair<int, int>> boxes;
  for (std::uint32_t rank = 768; rank < 1024; ++rank) {
    const std::uint32_t point = detail::point_of_rank(rank, 0x1234'5678'9ABC'DEF0);
    boxes.emplace(std::floor(32 * x.draw_of<float>(point)),
                  std::floor(8 * y.draw_of<double>(point)));
  }
  EXPECT_EQ(boxes.size(), 256);
}

TEST(Populations, CopiesKeepTheirParentsStatesAndThenPart) {
  const Study study = pdmp(
      "state = { mark = 'uniform(0, 1)', n = 0 }\nfailure = 'n > 99 + mark'\n"
      "jump = [{ rate = 1, set.n = 'n + 1' }]");
  const detail::LegModel legs = study.data().view<detail::LegView>()->legs({}, Precision::float64);
  const auto simulator = legs.runnable.on_cpu(detail::instruction_sets().front(), 1);
  const auto members = simulator->populate();
  const auto column = [&](std::size_t number) {
    std::vector<double> values(members->size());
    members->read(number, values);
    return values;
  };
  members->start(3);
  members->advance({{1, 1e9}});
  const std::vector<double> marks = column(legs.state.others[0]), times = column(legs.state.time);
  members->resample(std::array{2U, 0U, 2U, 2U});
  members->advance({{2, 1e9}});
  EXPECT_THAT(column(legs.state.others[0]),
              testing::ElementsAre(marks[2], marks[0], marks[2], marks[2]));
  const std::vector<double> later = column(legs.state.time);
  EXPECT_GT(std::min(later[0], later[2]), times[2]);
  EXPECT_NE(later[0], later[2]);
}

TEST(Populations, AreTheSameOnEveryInstructionSet) {
  const std::vector<detail::InstructionSet> sets = detail::instruction_sets();
  for (const Study& study : {Study::read(examples / "corrosion.toml"),
                             Study::read(examples / "crack.toml"), every_feature()}) {
    for (const Precision precision : {Precision::float32, Precision::float64}) {
      const detail::LegModel legs =
          study.data().view<detail::LegView>()->legs(study.data().output, precision);
      const std::uint64_t paths = legs.state.next_draws ? 301 : 1601;
      const auto on = [&](const detail::InstructionSet& set) {
        return sorted_replicate(study, legs, precision, *legs.runnable.on_cpu(set, 1), paths);
      };
      for (const detail::InstructionSet& set : std::span(sets).first(sets.size() - 1))
        EXPECT_TRUE(on(set) == on(sets.back())) << set.name;
    }
  }
  const detail::GuidedLegs legs =
      every_feature().data().view<detail::GuidedView>()->guided({}, false);
  const auto on = [&](const auto& set) {
    return guided_failures(legs, 8, *legs.model.runnable.on_cpu(set, 1), 100);
  };
  EXPECT_EQ(on(sets.front()), on(sets.back()));
}

}  // namespace
}  // namespace patina::test
