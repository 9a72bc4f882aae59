#include "host/inference/unknowns.hpp"

#include <fmt/format.h>

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <map>

#include "host/base/digits.hpp"
#include "host/base/toml/apply_setting.hpp"
#include "host/formula/frame.hpp"
#include "host/formula/laws.hpp"
#include "host/formula/tape.hpp"
#include "host/models/shared/correlation_reader.hpp"
#include "host/models/shared/formula_field.hpp"
#include "host/models/shared/law_reader.hpp"
#include "host/study/model_fields.hpp"
#include "patina/error.hpp"

namespace patina::detail {
namespace {

constexpr std::size_t most_unknowns = 20, most_unknown_laws = 6;
constexpr int written_digits = 10;

/// A first guess below this size is taken to be uncertain by factors, as Paris's C is.
constexpr double small_guess = 1e-3;

/// The law as it is written, if its keys are numbers.
std::optional<Law> stated_law(const Field& field) try {
  if (field.is_table()) return read_law(field);
  formula::Graph graph;
  std::vector<formula::DrawnLaw> drawn;
  graph.drawn_laws = &drawn;
  const formula::Scope outer;
  const formula::Expr value = parse_field(field, {&outer, true}, graph);
  if (drawn.size() != 1 || drawn[0].draw.id != value.id) return std::nullopt;
  return drawn[0].law.fixed();
} catch (const InputError&) {
  return std::nullopt;
}

/// A number, or a formula of one draw that is normal or lognormal.
std::optional<Law> recognised_law(const PdmpSpec& spec, const Formula& initial) {
  formula::Graph graph = *spec.graph;
  formula::Expr value{&graph, initial.node};
  if (const auto number = value.constant())
    return Law{LawKind::normal, {*number, *number == 0 ? 1 : std::abs(*number) / 10}};
  std::vector<formula::Expr> draws = formula::ancestry({&value, 1});
  std::erase_if(draws, [](formula::Expr part) { return part.op() != Op::draw; });
  if (draws.size() != 1) return std::nullopt;
  value = formula::Frame().set(draws[0], formula::draw_at_normal(graph.input(0)))(value);
  const formula::Tape tape({&value, 1});
  const auto at = [&](double z) { return tape(std::array{z})[0]; };
  const auto is_linear = [&](auto scale) {
    const double middle = scale(at(0)), slope = scale(at(1)) - middle;
    return std::abs(scale(at(-2)) - middle + 2 * slope) < 1e-6 * std::abs(slope);
  };
  if (is_linear(std::identity())) return Law{LawKind::normal, {at(0), std::abs(at(1) - at(0))}};
  if (!is_linear([](double x) { return std::log(x); })) return std::nullopt;
  const double variance = std::pow(std::log(at(1) / at(0)), 2);
  const double mean = at(0) * std::exp(variance / 2);
  return Law{LawKind::lognormal, {mean, mean * std::sqrt(std::expm1(variance))}};
}

Json in_few_digits(Json json) {
  if (json.is_number()) return rounded(json.get<double>(), written_digits);
  if (!json.is_structured()) return json;
  for (Json& item : json) item = in_few_digits(item);
  return json;
}

}  // namespace

void UnknownValues::fill(const double* scores, double* open) const {
  std::ranges::copy(common, open);
  for (Eigen::Index i = 0; const UnknownLaw& law : laws) {
    double score = 0;
    for (Eigen::Index j = 0; j <= i; ++j) score += factor(i, j) * scores[j];
    open[common.size() + i++] = law.input_at(score);
  }
}

bool is_fitted(const MeasuredStudy& study) {
  return study.table()["fit"]["uncertainty"].is_table();
}

std::optional<double> plain_error_of(const MeasuredStudy& study) {
  return study.table()["prediction"]["measurement_error"].value<double>();
}

Unknowns::Unknowns(const MeasuredStudy& study, std::optional<double> error) {
  const toml::table whole = study.table();
  const Field file(whole, study.source()), model = file.require("model", "");
  const Field fit = file.require("fit", R"([fit], and under it unknown = ["m", "ln_c"])");
  const Field list = fit.require("unknown", R"(unknown = ["m", "ln_c"])");
  std::map<std::string, Field> fields;
  for (const char* const part : {"parameters", "state"}) {
    if (const auto table = model.find(part))
      std::ranges::copy(table->entries(), std::inserter(fields, fields.end()));
  }
  std::vector<std::string_view> names{"measurement_error"};
  for (const auto& [name, field] : fields) names.emplace_back(name);
  const toml::array* const stored = whole["fit"]["uncertainty"]["coordinates"].as_array();

  std::vector<std::string> seen;
  for (const Field& item : list.items()) {
    const std::string name(names[item.choice(names)]);
    if (std::ranges::count(seen, name) > 0) item.reject("is named twice", "Keep one.");
    seen.push_back(name);
    if (whole["model"]["state"][name]) variables.push_back(name);
    if (!whole["model"]["parameters"][name]) continue;
    const Field& field = fields.at(name);
    const auto guess = field.is_text() ? number_in(field.text()) : field.any_number();
    if (!guess) field.reject("is unknown, but is a formula", "Give a number, as a first guess.");
    const auto is_its_log = [&](const toml::node& one) {
      return one.value<std::string>() == "log " + name;
    };
    const bool is_by_log = stored != nullptr ? std::ranges::any_of(*stored, is_its_log)
                                             : std::abs(*guess) < small_guess;
    add_common(name, "model.parameters." + name, *guess, is_by_log && *guess != 0);
  }
  if (seen.size() > most_unknowns || variables.size() > most_unknown_laws) {
    list.reject("names too many", fmt::format("Give at most {}, of which {} may be variables.",
                                              most_unknowns, most_unknown_laws));
  }
  if (error) {
    add_common("measurement_error", "prediction.measurement_error", *error, true);
    coordinates.back().is_spread = true;
  }
  for (const std::string& name : variables) add_variable(name, fields.at(name), study.model);
  if (coordinates.empty()) list.reject("is empty", "Name a parameter or a state variable.");
  add_correlations(model);
  if (const auto given = fit.find("uncertainty")) read_uncertainty(*given);
}

void Unknowns::add_common(const std::string& name, const std::string& key, double guess,
                          bool is_by_log) {
  common_.push_back(name);
  keys.push_back({key, !is_by_log ? "{}" : guess > 0 ? "exp({})" : "-exp({})"});
  coordinates.push_back(
      is_by_log ? UnknownCoordinate{"log " + name, std::log(std::abs(guess))}
                : UnknownCoordinate{name, guess, guess == 0 ? 1 : std::abs(guess), false});
}

void Unknowns::add_variable(const std::string& name, const Field& field,
                            const InspectedModel& model) {
  std::optional<Law> guess = stated_law(field);
  if (!guess || !is_random(*guess)) {
    const auto own = std::ranges::find(model.spec.variables, name, &PdmpSpec::Variable::name);
    guess = recognised_law(model.spec, own->initial);
  }
  if (!guess || !UnknownLaw::takes(guess->kind)) {
    field.reject("is unknown, but its law cannot be estimated",
                 "Give a number, or a normal, lognormal, Weibull, gamma, Gumbel, exponential or "
                 "uniform law with numbers as its keys.");
  }
  const UnknownLaw& law = laws_.emplace_back(*guess);
  keys.push_back({"model.state." + name, law.is_positive() ? "exp({})" : "{}"});
  const auto own = law.coordinates(name);
  const bool is_plain = !law.is_positive() && guess->kind != LawKind::weibull;
  coordinates.push_back({own[0].first, own[0].second,
                         is_plain ? std::max(std::abs(own[0].second), std::exp(own[1].second)) : 1,
                         !is_plain});
  if (own.size() > 1) coordinates.push_back({own[1].first, own[1].second, 1, true, true});
}

/// Each coordinate is the inverse hyperbolic tangent of a partial correlation.
void Unknowns::add_correlations(const Field& model) {
  const std::size_t count = variables.size();
  Matrix factor(count, std::vector<double>(count));
  const auto given = model.find("correlation");
  if (given) {
    const NamedFields entries = model.require("state", "").entries();
    const auto law_of = [&](std::size_t place) {
      return static_cast<std::size_t>(std::ranges::find(variables, entries[place].first) -
                                      variables.begin());
    };
    const std::vector<std::size_t> joined = correlated_variables(*given, entries);
    const auto unknown =
        std::ranges::count_if(joined, [&](std::size_t i) { return law_of(i) < count; });
    if (unknown == 0) return;
    if (unknown < std::ssize(joined))
      given->reject("joins unknown variables to known ones", "Name all of them in fit.unknown.");
    std::vector<std::size_t> places(count);
    for (std::size_t i = 0; i < entries.size(); ++i) {
      if (law_of(i) < count) places[law_of(i)] = i;
    }
    factor = read_correlation(*given, entries, places, [&](std::size_t place) {
      return HermiteSeries(laws_[law_of(place)].law());
    });
  }
  keeps_correlation = false;
  for (std::size_t i = 1; i < count; ++i) {
    double left = 1;
    for (std::size_t j = 0; j < i; ++j) {
      const double partial = std::clamp(factor[i][j] / std::sqrt(left), -1 + 1e-12, 1 - 1e-12);
      left *= 1 - partial * partial;
      coordinates.push_back({fmt::format("correlation({}, {})", variables[j], variables[i]),
                             std::atanh(partial), 1, true, true});
    }
  }
}

/// A coordinate that it lacks is taken as known.
void Unknowns::read_uncertainty(const Field& field) {
  field.allow_only({"coordinates", "covariance"});
  std::vector<Eigen::Index> places;
  for (const Field& name : field.require("coordinates", R"(coordinates = ["m"])").items())
    places.push_back(std::ranges::find(coordinates, name.text(), &UnknownCoordinate::name) -
                     coordinates.begin());
  const Field matrix = field.require("covariance", "covariance = [[0.01]]");
  const auto sized = [&](const Field& list) {
    if (list.items().size() != places.size())
      list.reject("lacks a row or a column for a coordinate", "Fit again, or remove this table.");
    return list.items();
  };
  const Eigen::Index count = std::ssize(coordinates);
  Eigen::MatrixXd covariance = Eigen::MatrixXd::Zero(count + 1, count + 1);
  for (std::size_t i = 0; const Field& row : sized(matrix)) {
    for (std::size_t j = 0; const Field& item : sized(row))
      covariance(places[i], places[j++]) = item.any_number();
    ++i;
  }
  const Eigen::VectorXd sd = covariance.diagonal().head(count).cwiseMax(1e-280).cwiseSqrt();
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> parts(
      sd.cwiseInverse().asDiagonal() * covariance.topLeftCorner(count, count) *
      sd.cwiseInverse().asDiagonal());
  if (!(parts.eigenvalues()[0] > -1e-6))
    matrix.reject("is not a covariance", "Fit again, or remove this table.");
  const Eigen::Index rank = (parts.eigenvalues().array() > 1e-13).count();
  uncertainty = sd.asDiagonal() * parts.eigenvectors().rightCols(rank) *
                parts.eigenvalues().tail(rank).cwiseSqrt().asDiagonal();
}

Eigen::VectorXd Unknowns::first_guess() const {
  Eigen::VectorXd point(coordinates.size());
  std::ranges::transform(coordinates, point.begin(), &UnknownCoordinate::guess);
  return point;
}

UnknownValues Unknowns::at(const Eigen::VectorXd& point) const {
  const Eigen::Index count = std::ssize(laws_);
  UnknownValues values{
      point.head(std::ssize(common_)), {}, Eigen::MatrixXd::Identity(count, count)};
  std::span rest = std::span(point.data(), coordinates.size()).subspan(common_.size());
  for (const UnknownLaw& law : laws_)
    values.laws.push_back(law.at(rest)), rest = rest.subspan(law.size());
  for (Eigen::Index i = 1; i < count && !keeps_correlation; ++i) {
    for (Eigen::Index j = 0; j < i; ++j, rest = rest.subspan(1)) {
      values.factor(i, j) = values.factor(i, i) * std::tanh(rest[0]);
      values.factor(i, i) /= std::cosh(rest[0]);
    }
  }
  return values;
}

/// Of the variables themselves, as a study states them.
Matrix Unknowns::correlations(const UnknownValues& values) const {
  if (keeps_correlation || laws_.size() < 2) return {};
  const Eigen::MatrixXd normal = values.factor * values.factor.transpose();
  std::vector<HermiteSeries> series;
  Matrix matrix(laws_.size(), std::vector(laws_.size(), 1.0));
  for (std::size_t i = 0; i < laws_.size(); ++i) {
    series.emplace_back(values.laws[i].law());
    for (std::size_t j = 0; j < i; ++j) {
      const double own = normal(static_cast<Eigen::Index>(i), static_cast<Eigen::Index>(j));
      matrix[i][j] = matrix[j][i] = correlation_at(series[i], series[j], own * (1 - 1e-7));
    }
  }
  return matrix;
}

std::vector<std::pair<std::string, double>> Unknowns::figures(const Eigen::VectorXd& point) const {
  const UnknownValues values = at(point);
  std::vector<std::pair<std::string, double>> all;
  for (const double input : values.common) {
    const std::string& form = keys[all.size()].form;
    all.emplace_back(common_[all.size()],
                     form == "{}" ? input : std::exp(input) * (form[0] == '-' ? -1 : 1));
  }
  const Matrix joined = correlations(values);
  for (std::size_t i = 0; i < variables.size(); ++i) {
    for (const auto& [name, value] : values.laws[i].figures())
      all.emplace_back(variables[i] + '.' + name, value);
  }
  for (std::size_t i = 1; i < joined.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j)
      all.emplace_back(fmt::format("correlation({}, {})", variables[j], variables[i]),
                       joined[i][j]);
  }
  return all;
}

void Unknowns::write(const Eigen::VectorXd& point, const Eigen::MatrixXd& covariance,
                     Json& study) const {
  const UnknownValues values = at(point);
  const auto all = figures(point);
  for (std::size_t i = 0; i < common_.size(); ++i) {
    Json& table =
        keys[i].key.starts_with("model.") ? study["model"]["parameters"] : study["prediction"];
    table[common_[i]] = in_few_digits(all[i].second);
  }
  for (std::size_t i = 0; i < variables.size(); ++i)
    study["model"]["state"][variables[i]] = in_few_digits(json_of_law(values.laws[i].law()));
  if (const Matrix joined = correlations(values); !joined.empty())
    study["model"]["correlation"] = {{"variables", variables}, {"matrix", in_few_digits(joined)}};
  Json& stored = study["fit"]["uncertainty"] = Json::object();
  for (const UnknownCoordinate& coordinate : coordinates)
    stored["coordinates"].push_back(coordinate.name);
  for (const auto& row : covariance.rowwise())
    stored["covariance"].push_back(in_few_digits(std::vector(row.begin(), row.end())));
}

}  // namespace patina::detail
