#include "host/inference/fit/fit_model.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <Eigen/Eigenvalues>
#include <algorithm>

#include "host/base/control.hpp"
#include "host/base/words.hpp"
#include "host/inference/fit/maximum.hpp"
#include "host/inference/fit/study_text.hpp"
#include "host/math/statistics.hpp"
#include "host/models/shared/model_kind.hpp"

namespace patina::detail {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// It is estimated if anything was measured, unless it is a formula.
std::optional<double> first_error(const MeasuredStudy& study, const Records& records) {
  if (records.readings() == 0 || study.model.error)
    return records.readings() > 0 ? plain_error_of(study) : std::nullopt;
  std::vector<double> values;
  for (const Record& record : records.specimens) {
    for (const Sighting& one : record.sightings) {
      if (one.kind <= Sighting::above) values.push_back(one.value);
    }
  }
  const double spread = sd_of(values).value;
  return spread > 0 ? spread / 20 : 1;
}

void add_specimens(const MarginalLikelihood& likelihood, const Unknowns& unknowns,
                   const LikelihoodPeak& peak, ModelFit& fit) {
  const UnknownValues values = unknowns.at(peak.point);
  for (const Tangent& tangent : peak.tangents) {
    const Record& record = fit.records.specimens[fit.specimens.size()];
    const ScoreLaw law = likelihood.linear(values, fit.specimens.size(), tangent).integrated();
    FittedRecord& own = fit.specimens.emplace_back();
    for (Index i = 0; const UnknownLaw& variable : values.laws) {
      const VectorXd row = values.factor.row(i);
      const double z = row.dot(law.mean.head(row.size())), input = variable.input_at(z);
      const double error =
          variable.slope_at(z, 0.01) *
          std::sqrt(row.dot(law.covariance.topLeftCorner(row.size(), row.size()) * row));
      own.values.emplace_back(unknowns.variables.begin()[i++],
                              variable.is_positive()
                                  ? Estimate{std::exp(input), std::exp(input) * error}
                                  : Estimate{input, error});
    }
    for (const auto& [time, kind, value] : record.sightings) {
      if (kind != Sighting::reading) continue;
      const double gap = tangent.factors.gaps(std::ssize(own.readings), 0);
      own.readings.push_back({time, value, value - gap,
                              std::exp(tangent.factors.log_scales(std::ssize(own.readings), 0))});
      own.rms_residual += gap * gap;
    }
    own.rms_residual = std::sqrt(own.rms_residual / static_cast<double>(own.readings.size()));
  }
}

/// Of successive residuals, if it is clearly positive.
std::optional<double> serial_correlation(const ModelFit& fit) {
  double products = 0, squares = 0, pairs = 0;
  for (const FittedRecord& specimen : fit.specimens) {
    for (double before = NAN; const auto& [time, value, fitted, sd] : specimen.readings) {
      const double residual = (value - fitted) / sd;
      if (!std::isnan(before)) products += before * residual, ++pairs;
      squares += residual * residual, before = residual;
    }
  }
  const double correlation = products / squares;
  return correlation * std::sqrt(pairs) > 3 && correlation > 0.1 ? std::optional(correlation)
                                                                 : std::nullopt;
}

/// The errors then come from how the specimens differ, by Huber's sandwich, or with few of them are
/// widened as for autoregressive residuals. They are never narrowed.
void allow_for_runs(const MarginalLikelihood& likelihood, LikelihoodPeak& peak, ModelFit& fit) {
  const std::optional<double> correlation = serial_correlation(fit);
  if (!correlation) return;
  fit.warnings.push_back(fmt::format(
      "successive residuals have a correlation of {:.2f}, so the paths miss some of the "
      "readings' shape. The errors are widened for that, but predictions from many readings will "
      "be too sure. "
      "--report shows the residuals.",
      *correlation));
  if (std::ssize(fit.specimens) < 3 * peak.root.cols()) {
    peak.root *= std::sqrt((1 + *correlation) / (1 - *correlation));
    return;
  }
  MatrixXd slopes(fit.specimens.size(), peak.root.cols());
  for (Index k = 0; k < slopes.cols(); ++k) {
    slopes.col(k) = peak.logs_at(likelihood, peak.point + peak.root.col(k) / 2) -
                    peak.logs_at(likelihood, peak.point - peak.root.col(k) / 2);
  }
  if (!slopes.allFinite() || slopes.cols() == 0) return;
  const Eigen::SelfAdjointEigenSolver<MatrixXd> parts(slopes.transpose() * slopes);
  peak.root *= parts.eigenvectors() * parts.eigenvalues().cwiseMax(1).cwiseSqrt().asDiagonal();
}

/// By the delta method. A figure is undetermined if it moves with a coordinate that is.
void add_estimates(const Unknowns& unknowns, const LikelihoodPeak& peak, ModelFit& fit) {
  constexpr double step = 1e-3;
  const auto centre = unknowns.figures(peak.point);
  const auto slopes_along = [&](const VectorXd& move) {
    const auto ahead = unknowns.figures(peak.point + step * move),
               behind = unknowns.figures(peak.point - step * move);
    Eigen::ArrayXd slopes(centre.size());
    for (std::size_t i = 0; double& slope : slopes)
      slope = (ahead[i].second - behind[i].second) / (2 * step), ++i;
    return slopes;
  };
  Eigen::ArrayXd variances = Eigen::ArrayXd::Zero(std::ssize(centre)), doubts = variances;
  for (const auto& column : peak.root.colwise()) variances += slopes_along(column).square();
  for (Index k = 0; const auto& coordinate : unknowns.coordinates) {
    if (peak.is_undetermined.begin()[k])
      doubts += slopes_along(coordinate.scale * VectorXd::Unit(peak.point.size(), k)).square();
    ++k;
  }
  for (Index i = 0; const auto& [name, value] : centre) {
    const bool is_known = doubts[i] <= variances[i];
    fit.estimates.emplace_back(name, Estimate{value, is_known ? std::sqrt(variances[i]) : NAN});
    if (!is_known) fit.undetermined.push_back(name);
    ++i;
  }
  if (fit.undetermined.empty()) return;
  fit.warnings.push_back(
      fmt::format("the data do not determine {}: other values fit as well, and a spread may be 0. "
                  "The fitted study takes them as known. Leave some out of fit.unknown, or add "
                  "data under other conditions.",
                  fmt::join(fit.undetermined, ", ")));
}

/// With the constants that the search leaves out.
double whole_log_likelihood(const Records& records, double sum) {
  for (const Record& record : records.specimens) {
    for (const auto& [time, kind, value] : record.sightings) {
      if (kind == Sighting::reading || kind == Sighting::failed)
        sum += std::log(normal_density(0) / (kind == Sighting::failed ? time : 1));
    }
  }
  return sum;
}

std::string fitted_text(const MeasuredStudy& study, const Unknowns& unknowns,
                        const LikelihoodPeak& peak, const Records& records) {
  const toml::table table = study.table();
  const Json given = json_of_field({table, study.source()});
  Json whole{{"format", study_format}};
  for (const char* const key :
       {"time_unit", "model", "prediction", "output", "maintenance", "fit"}) {
    if (given.contains(key)) whole[key] = given[key];
  }
  unknowns.write(peak.point, peak.root * peak.root.transpose(), whole);
  return study_file_text(whole,
                         fmt::format("Fitted by `patina fit` to {} from {}.",
                                     counted(records.specimens.size(), "specimen"),
                                     std::filesystem::path(records.source).filename().string()));
}

}  // namespace

ModelFit fit_model(const MeasuredStudy& study, const Records& records, const Control& control) {
  const Stopwatch stopwatch;
  study.check(records, false);
  if (records.readings() + records.count(Sighting::not_found) + records.count(Sighting::failed) ==
      0)
    throw InputError(records.source +
                     ": it has no reading and no failure, so there is nothing to fit to.");
  const Unknowns unknowns(study, first_error(study, records));
  const SpecimenPaths paths(study, unknowns, records);
  const MarginalLikelihood likelihood(paths, unknowns, records.specimens.size(), control);
  if (likelihood.scores() == 0 && records.count(Sighting::failed) > 1) {
    throw InputError(
        study.source() +
        ": nothing in the model is random, so it cannot be fitted to lifetimes that differ. "
        "Move an unknown to model.state, where it differs among specimens.");
  }
  std::optional<LikelihoodPeak> peak = find_peak(likelihood, unknowns, control);
  if (!peak) {
    throw InputError(
        fmt::format("{}: with its values, the paths of some specimens of {} cannot be followed. "
                    "Check the units and "
                    "the first guesses; `patina simulate` names a formula that goes wrong.",
                    study.source(), records.source));
  }
  ModelFit fit{records, study.model.observed.value_or(Formula{}).text};
  fit.converged = peak->converged && peak->root.cols() > 0;
  fit.points = peak->correction->points() / records.specimens.size();
  fit.log_likelihood = whole_log_likelihood(records, peak->logs_at(likelihood, peak->point).sum());
  if (!fit.converged)
    fit.warnings.emplace_back(
        "the search has not found a clear maximum, so the estimates and their errors are in doubt. "
        "Try other first guesses, or fewer unknowns.");
  add_specimens(likelihood, unknowns, *peak, fit);
  allow_for_runs(likelihood, *peak, fit);
  add_estimates(unknowns, *peak, fit);
  fit.study_text = fitted_text(study, unknowns, *peak, records);
  fit.seconds = stopwatch.seconds();
  return fit;
}

}  // namespace patina::detail
