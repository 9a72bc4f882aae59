// How the law of the state moves, by the forward equation.
#include "host/report/figures/figures.hpp"
#include "host/study/workings.hpp"

namespace patina::report {

std::vector<Figure> moving_law_figures(const Result& result, const std::string& unit) {
  std::vector<Figure> figures;
  if (!result.workings) return figures;
  for (const detail::MovingLaw& law : result.workings->laws) {
    Series outer{"5% to 95%", 0, Mark::band}, inner{"25% to 75%", 2, Mark::band},
        median{"median", 0, Mark::dashes}, mean{"mean", 1};
    for (const auto& [time, own_mean, quantiles] : law.course) {
      outer.points.push_back({time, quantiles[2], quantiles[0], quantiles[4]});
      inner.points.push_back({time, quantiles[2], quantiles[1], quantiles[3]});
      median.points.push_back({time, quantiles[2]});
      mean.points.push_back({time, own_mean});
    }
    figures.push_back(draw({"The law of " + law.name,
                            "Among the lives that have not ended, by " + result.method + '.',
                            time_axis(unit),
                            {law.name},
                            {outer, inner, median, mean}}));
  }
  return figures;
}

}  // namespace patina::report
