// The language, its derivatives and its bounds.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <cmath>
#include <functional>
#include <random>

#include "host/formula/derivative.hpp"
#include "host/formula/enclosure.hpp"
#include "host/formula/frame.hpp"
#include "host/formula/parser.hpp"
#include "kernels/core/formula/operations.hpp"

namespace patina::test {
namespace {

using namespace detail::formula;

class Language : public testing::Test {
 protected:
  Language() {
    scope.bind("x", x);
    scope.bind("speed", y);
    scope.bind("\u03C1", y);
  }

  Expr read(std::string_view text) { return parse(text, scope, graph); }

  double at(Expr formula, double x_value, double y_value = 0.5) const {
    return Frame().set(x, x_value).set(y, y_value)(formula).constant().value_or(-12345);
  }

  std::string mistake_in(std::string_view text) {
    try {
      read(text);
    } catch (const Mistake& mistake) {
      return mistake.what() + std::string(". ") + mistake.remedy;
    }
    return "(it was accepted)";
  }

  /// A random formula with as few brackets as its meaning allows, and that meaning in plain C++.
  struct Sample {
    std::string text;
    int precedence;
    std::function<double(double)> value;

    std::string within(int least) const { return precedence < least ? "(" + text + ")" : text; }
  };

  Sample random_formula(int depth) {
    const auto choice = random() % (depth == 0 ? 3 : 15);
    const double number = static_cast<double>(random() % 40 + 1) / 8;
    if (choice == 0) return {fmt::to_string(number), 5, [=](double) { return number; }};
    if (choice < 3) return {"x", 5, [](double v) { return v; }};
    const Sample a = random_formula(depth - 1), b = random_formula(depth - 1);
    const auto made = [&](const std::string& text, int precedence, auto f) {
      return Sample{text, precedence, [=](double v) { return f(a.value(v), b.value(v)); }};
    };
    using D = double;
    switch (choice) {
      case 3: return made(a.within(1) + " + " + b.within(2), 1, std::plus());
      case 4: return made(a.within(1) + "-" + b.within(2), 1, std::minus());
      case 5: return made(a.within(2) + "*" + b.within(3), 2, std::multiplies());
      case 6:
        return made(a.within(2) + " / (2 + " + b.within(5) + "^2)", 2,
                    [](D p, D q) { return p / (2 + q * q); });
      case 7: return made("-" + a.within(3), 3, [](D p, D) { return -p; });
      case 8: return made(a.within(5) + "^3", 4, [](D p, D) { return p * p * p; });
      case 9:
        return made("sin(" + a.text + ") * cos(" + b.text + ")", 2,
                    [](D p, D q) { return std::sin(p) * std::cos(q); });
      case 10:
        return made("max(" + a.text + ", " + b.text + ", -1)", 5, [](D p, D q) {
          return std::max({p, q, -1.0});
        });
      case 11:
        return made("(1 + abs(" + a.text + "))^tanh(" + b.text + ")", 4,
                    [](D p, D q) { return std::pow(1 + std::abs(p), std::tanh(q)); });
      case 12:
        return made("exp(atan(" + a.text + ")) - erfc(" + b.text + ")", 1,
                    [](D p, D q) { return std::exp(std::atan(p)) - std::erfc(q); });
      case 13:
        return made("log(sqrt(1 + " + a.within(5) + "^2))", 5,
                    [](D p, D) { return std::log1p(p * p) / 2; });
      default:
        return {"if(x < 0.3 or not x < 1.1, " + a.text + ", " + b.text + ")", 5,
                [=](D v) { return v < 0.3 || v >= 1.1 ? a.value(v) : b.value(v); }};
    }
  }

  Graph graph;
  Expr x = graph.input(0), y = graph.input(1);
  Scope scope;
  std::mt19937_64 random{1};
  std::uniform_real_distribution<double> point{-2, 2};
};

TEST_F(Language, KeepsToTheUsualPrecedence) {
  for (const auto& [text, value] :
       std::vector<std::pair<const char*, double>>{{"-x^2", -9},
                                                   {"2^x^2", 512},
                                                   {"2^-1", 0.5},
                                                   {"(-2)^x", -8},
                                                   {"x - 1 - 1", 1},
                                                   {"12 / x / 2", 2},
                                                   {"1 + x > 3 and not x == 2 or false", 1},
                                                   {"x != 3", 0},
                                                   {"min(5, x, 4, 7)", 3},
                                                   {"if(x - 3, 1, 2)", 2},
                                                   {".5e1 + 1.", 6},
                                                   {"mod(-1, x)", 2},
                                                   {"2 \u00D7\u00A0x \u2212 \u03C1", 5.5},
                                                   {"cos(pi)\n", -1}}) {
    EXPECT_NEAR(at(read(text), 3), value, 1e-15) << text;
  }
}

TEST_F(Language, FoldsConstantsAndSharesSubexpressions) {
  EXPECT_EQ(read("2 * (3 + sqrt(16))").constant(), 14);
  EXPECT_EQ(read("if(1 < 2, x * 1 + 0, speed)").id, x.id);
  const Expr shared = read("exp(x + speed) / (1 + exp(speed + x))");
  EXPECT_EQ(ancestry({&shared, 1}).size(), 7);
}

TEST_F(Language, FunctionsAgreeWithLibmOverTheirWholeRange) {
  using F = double (*)(double);
  for (const auto& [name, exact] : std::vector<std::pair<std::string, F>>{{"exp", std::exp},
                                                                          {"expm1", std::expm1},
                                                                          {"log", std::log},
                                                                          {"log1p", std::log1p},
                                                                          {"log10", std::log10},
                                                                          {"log2", std::log2},
                                                                          {"sqrt", std::sqrt},
                                                                          {"sin", std::sin},
                                                                          {"cos", std::cos},
                                                                          {"tan", std::tan},
                                                                          {"asin", std::asin},
                                                                          {"acos", std::acos},
                                                                          {"atan", std::atan},
                                                                          {"sinh", std::sinh},
                                                                          {"cosh", std::cosh},
                                                                          {"tanh", std::tanh},
                                                                          {"erfc", std::erfc},
                                                                          {"ceil", std::ceil}}) {
    const Expr formula = read(name + "(x)");
    for (const double size : {0.0, 1e-310, 1e-9, 0.3, 0.77, 1.0, 2.6, 13.0, 25.0, 600.0, 1e5}) {
      for (const double argument : {size, 0 - size}) {
        const double wanted = exact(argument), found = at(formula, argument);
        EXPECT_TRUE(std::isnan(wanted) ? std::isnan(found)
                                       : found == wanted || std::abs(found - wanted) <=
                                                                2e-15 * std::abs(wanted) + 1e-305)
            << name << " at " << argument << ": " << found - wanted;
      }
    }
  }
}

TEST_F(Language, SinglePrecisionFunctionsAreGoodToAFewRoundings) {
  using detail::apply, detail::Op;
  for (int i = 0; i < 2000; ++i) {
    const auto v = static_cast<float>(4 * point(random));
    const double w = v;
    for (const auto& [found, wanted] :
         std::vector<std::pair<float, double>>{{apply<Op::exp>(10 * v), std::exp(double{10 * v})},
                                               {apply<Op::expm1>(v), std::expm1(w)},
                                               {apply<Op::log1p>(v * v), std::log1p(double{v * v})},
                                               {apply<Op::sin>(v), std::sin(w)},
                                               {apply<Op::atan>(v), std::atan(w)},
                                               {apply<Op::erfc>(v), std::erfc(w)},
                                               {apply<Op::tanh>(v), std::tanh(w)},
                                               {apply<Op::pow>(v, -3.0F), std::pow(w, -3)}}) {
      EXPECT_NEAR(found / wanted, 1, 2e-6) << v;
    }
  }
}

TEST_F(Language, RandomFormulasMeanWhatTheySay) {
  for (int i = 0; i < 500; ++i) {
    const Sample sample = random_formula(3);
    const double v = point(random), wanted = sample.value(v);
    EXPECT_NEAR(at(read(sample.text), v), wanted, 1e-9 * (1 + std::abs(wanted))) << sample.text;
  }
}

TEST_F(Language, DerivativesAgreeWithDifferences) {
  for (int i = 0; i < 500; ++i) {
    const Sample sample = random_formula(2);
    const double v = point(random), h = 1e-6;
    const double wanted = (sample.value(v + h) - sample.value(v - h)) / (2 * h);
    EXPECT_NEAR(at(derivative(read(sample.text), x), v), wanted, 1e-5 * (1 + std::abs(wanted)))
        << sample.text;
  }
  const Expr g = read("x^speed * log(x)");
  EXPECT_NEAR(at(derivative(derivative(g, x), y), 2, 3), 4 * std::log(2) * (3 * std::log(2) + 2),
              1e-13);
  EXPECT_EQ(at(derivative(read("max(x - 4, 0)^0.8"), x), 1), 0);
}

TEST_F(Language, BoundsHoldTheValuesAndTheSlopes) {
  for (int i = 0; i < 500; ++i) {
    const std::string text = random_formula(3).text;
    const Expr formula = read(text), slope = derivative(formula, x);
    const double from = point(random), to = from + std::pow(10, point(random) - 1.5);
    Enclosure bands;
    bands.set(x, {graph.constant(from), graph.constant(to)});
    for (const auto& [bounded, band] :
         {std::pair{formula, bands(formula)}, {slope, bands.of_slope(slope)}}) {
      const double value = at(bounded, std::lerp(from, to, (point(random) + 2) / 4));
      const double slack = 1e-9 * (1 + std::abs(value));
      EXPECT_TRUE(at(band.low, 0) <= value + slack && value - slack <= at(band.high, 0)) << text;
    }
  }
}

TEST_F(Language, AMistakeGetsACaretAndASuggestion) {
  EXPECT_EQ(
      mistake_in("\u03C1 * sped + 1"),
      "\"sped\" is not known. Did you mean \"speed\"? The choices here are: speed, x, \u03C1, pi.\n"
      "    \u03C1 * sped + 1\n"
      "        ^");
  for (const auto& [text, advice] :
       std::vector<std::pair<const char*, const char*>>{{"2x", "write *"},
                                                        {"x(2)", "write *"},
                                                        {"x ** 2", "Did you mean ^"},
                                                        {"x = 2", "Did you mean =="},
                                                        {"x > 1 && x < 2", "Did you mean and"},
                                                        {"0 < x < 1", "cannot be chained"},
                                                        {"sqr(x)", "Did you mean \"sqrt\""},
                                                        {"exp(x, 1)", "Write exp(x)"},
                                                        {"max()", "0 arguments"},
                                                        {"exp", "is a function"},
                                                        {"(x + 1", "never closed"},
                                                        {"x + 1)", "closes nothing"},
                                                        {"0,5", "write a point"},
                                                        {"x +", "ends too soon"},
                                                        {"", "ends too soon"},
                                                        {"1e999", "not a number that can be held"},
                                                        {"x + 1 / 0", "infinite"},
                                                        {"sqrt(-1)", "has no value"},
                                                        {"uniform(0, 1)", "nothing can be drawn"},
                                                        {"x $ 1", "no meaning"}}) {
    EXPECT_THAT(mistake_in(text), testing::HasSubstr(advice)) << text;
  }
}

TEST_F(Language, KeepsToItsLimits) {
  const auto nested = [](std::size_t depth) {
    return std::string(depth, '(') + '1' + std::string(depth, ')');
  };
  EXPECT_EQ(read(nested(100)).constant(), 1);
  EXPECT_THAT(mistake_in(nested(101)), testing::HasSubstr("nested over 100"));
  EXPECT_THAT(mistake_in(std::string(10'000, '-') + 'x'), testing::HasSubstr("nested over 100"));
  std::string sum = "x";
  while (sum.size() + 2 <= max_formula_length) sum += "+x";
  EXPECT_EQ(at(derivative(read(sum), x), 1), 10'000);
  EXPECT_THAT(mistake_in(sum + "+x"), testing::HasSubstr("over 20000 bytes"));
}

TEST_F(Language, DamagedFormulasAreReadOrRefusedWithACaret) {
  int refused = 0;
  for (int i = 0; i < 2000; ++i) {
    std::string text = random_formula(2).text;
    text[random() % text.size()] =
        static_cast<char>(i % 2 == 0 ? random() : text[random() % text.size()]);
    const std::string mistake = mistake_in(text);
    refused += mistake.ends_with('^') ? 1 : 0;
    EXPECT_TRUE(mistake.ends_with('^') || mistake == "(it was accepted)") << text;
  }
  EXPECT_GT(refused, 1000);
}

}  // namespace
}  // namespace patina::test
