// Seeded properties of expressions, their derivatives and tables, under the sanitizers.

#include "base/text.h"
#include "formulas/calculus.h"
#include "formulas/enclosure.h"
#include "formulas/parser.h"
#include "formulas/program.h"
#include "formulas/table.h"
#include "formulas/vocabulary.h"
#include "input/csv.h"
#include "properties/mutation.h"
#include "support/files.h"

#include <dpgstar/base/errors.h>

#include <gtest/gtest.h>
#include <muParser.h>

#include <random>

namespace {

using namespace dpgstar;
using Words = std::vector<std::string>;

class formulas : public testing::Test {
protected:
  const std::string &one_of(const Words &words) { return words[random() % words.size()]; }

  /// Without parentheses where none are needed, so that precedence counts.
  std::string text_of(int depth, const Words &operators, const Words &functions) {
    const auto inner = [&] { return text_of(depth - 1, operators, functions); };
    switch (depth == 0 ? 0 : random() % 8) {
    case 0:
      return one_of({"x", "y", "x", "y", "a", "b", "2", "3", "0.5", "1.5e-1", ".25", "2.E0", "pi"});
    case 1:
    case 2:
      return join({one_of(functions), "(", inner(), ")"}, "");
    case 3:
      return join({one_of({"(", "(-", "-(", "(+"}), inner(), ")"}, "");
    case 4:
      return join(
          {one_of({"min(", "max(", "atan2(", "pow(", "avg(", "sum(", "if(x < y, ", "if(y, "}),
           inner(), ", ", inner(), ")"},
          "");
    default:
      return join({inner(), one_of(operators), inner()}, "");
    }
  }

  static Symbols symbols_at(double a) {
    return Symbols::read(2, {"C", "a=" + exact_text(a) + ", b=a^2 + 1", "f"});
  }

  /// Not a number if the text is refused.
  static double value_of(const std::string &text, const Position &point, double a = 0.7) {
    try {
      return at(parse({"E", text, "f"}, symbols_at(a))[0], point);
    } catch (const InputError &) {
      return NAN;
    }
  }

  static double at(const Formula &formula, const Positions &point) {
    return Program({formula})(Inputs(point, 0))(0, 0);
  }

  static std::string refusal(const std::function<void()> &work) {
    try {
      work();
      return "accepted";
    } catch (const InputError &error) {
      return error.what();
    } catch (const DataError &error) {
      return error.what();
    }
  }

  const Words arithmetic{"+", " - ", "*", "/", "^", "+", "*"};
  const Words smooth{"sin", "cos", "tan",  "asin",  "acos", "atan", "sinh",  "cosh",  "tanh", "exp",
                     "log", "ln",  "log2", "log10", "sqrt", "abs",  "asinh", "acosh", "atanh"};
  std::mt19937 random{2026};
};

TEST_F(formulas, AnExpressionMeansWhatItDoesToMuparser) {
  Position point(0.3, 0.8, 0);
  mu::Parser peer;
  peer.EnableOptimizer(false);
  peer.DefineVar("x", &point.x());
  peer.DefineVar("y", &point.y());
  peer.DefineConst("a", 0.7);
  peer.DefineConst("b", 0.7 * 0.7 + 1);
  peer.DefineConst("pi", M_PI);
  peer.DefineFun(
      "if", +[](double test, double yes, double no) { return test != 0 ? yes : no; });
  peer.DefineFun(
      "pow", +[](double x, double y) { return std::pow(x, y); });
  peer.DefineOprt(
      "|", +[](double x, double y) { return x != 0 || y != 0 ? 1.0 : 0.0; }, 1);
  peer.DefineOprt(
      "&", +[](double x, double y) { return x != 0 && y != 0 ? 1.0 : 0.0; }, 2);
  Words operators{"<", ">",  "<=", ">=", "==",      "!=",       "&",
                  "|", "^-", "/-", "*-", " ? x : ", "<1 ? 2 : "};
  operators.insert(operators.end(), arithmetic.begin(), arithmetic.end());
  Words functions = smooth;
  functions.insert(functions.end(), {"sign", "rint"});
  int n_compared = 0;
  for (int trial = 0; trial < 1500; ++trial) {
    const std::string text = text_of(4, operators, functions);
    try {
      peer.SetExpr(text);
      if (const double expected = peer.Eval(); std::isfinite(expected)) {
        EXPECT_NEAR(value_of(text, point), expected, 1e-10 * (1 + std::abs(expected))) << text;
        ++n_compared;
      }
    } catch (const mu::ParserError &) { // It takes no two signs in a row.
    }
  }
  EXPECT_GT(n_compared, 800);
}

TEST_F(formulas, DerivativesAgreeWithDifferences) {
  Words functions = smooth;
  functions.insert(functions.end(), {"cot", "sec", "csc", "erf", "erfc", "besselj0", "besselj1",
                                     "bessely0", "bessely1", "floor"});
  const Symbols symbols = symbols_at(0.7);
  const Position point(0.37, 0.83, 0);
  int n_compared = 0;
  for (int trial = 0; trial < 500; ++trial) {
    const std::string text = text_of(3, arithmetic, functions);
    if (!(std::abs(value_of(text, point)) < 1e3))
      continue;
    const auto compare = [&](const Formula &exact, const std::function<double(double)> &moved) {
      const auto difference = [&](double h) { return (moved(h) - moved(-h)) / (2 * h); };
      const double fine = difference(1e-5);
      const double tolerance = 1e-6 * (1 + std::abs(fine));
      // Where the differences do not agree with each other, they prove nothing.
      if (!(std::abs(difference(2e-5) - fine) < tolerance))
        return;
      EXPECT_NEAR(at(exact, point), fine, tolerance) << text;
      n_compared += fine != 0 ? 1 : 0;
    };
    const Formula formula = parse({"E", text, "f"}, symbols)[0];
    const Formula by_x = derivative(formula, Formula::variable(0));
    compare(by_x, [&](double h) { return at(formula, point + h * Position::UnitX()); });
    compare(derivative(by_x, Formula::variable(1)),
            [&](double h) { return at(by_x, point + h * Position::UnitY()); });
    compare(derivative(formula, find_constant(symbols, "a", {})),
            [&](double h) { return value_of(text, point, 0.7 + h); });
  }
  EXPECT_GT(n_compared, 300);
}

TEST_F(formulas, AnEnclosureHoldsAllValuesAndShowsEachJump) {
  Words operators{"<", ">=", "&", "|"};
  operators.insert(operators.end(), arithmetic.begin(), arithmetic.end());
  Words functions = smooth;
  functions.insert(functions.end(), {"cot", "sec", "csc", "erf", "erfc", "besselj0", "besselj1",
                                     "bessely0", "bessely1", "floor", "ceil", "int", "sign"});
  std::uniform_real_distribution<double> share;
  int n_smooth = 0;
  int n_irregular = 0;
  for (int trial = 0; trial < 3000; ++trial) {
    const std::string text = text_of(3, operators, functions);
    const Position centre(4 * share(random) - 2, 4 * share(random) - 2, 0);
    const double half = std::pow(10, -3 * share(random));
    if (!std::isfinite(value_of(text, centre)))
      continue;
    const Formulas formula = parse({"E", text, "f"}, symbols_at(0.7));
    std::vector<Enclosure> box{centre.x(), centre.y()};
    for (const int axis : {0, 1}) {
      box[axis].range += Interval(-half, half);
      box[axis].gradient[axis] = half;
    }
    const Enclosed found = Encloser(formula)(box, 4.5, DenseVector::Zero(1));
    constexpr int n = 200;
    const Positions diagonal =
        (Position(half, -0.9 * half, 0) * Eigen::RowVectorXd::LinSpaced(n, -0.999, 0.999))
            .colwise() +
        centre;
    if (!Program(parts_of(formula))(Inputs(diagonal, 0)).allFinite())
      continue;
    const DenseVector values = Program(formula)(Inputs(diagonal, 0));
    const double slack = 1e-9 * values.lpNorm<Eigen::Infinity>();
    EXPECT_GE(values.minCoeff() + slack, found.ranges[0].lower()) << text;
    EXPECT_LE(values.maxCoeff() - slack, found.ranges[0].upper()) << text;
    ++(found.irregularities.empty() ? n_smooth : n_irregular);
    if (found.irregularities.empty())
      EXPECT_LE((values.tail(n - 1) - values.head(n - 1)).lpNorm<Eigen::Infinity>(),
                (values.maxCoeff() - values.minCoeff()) / 2 + slack)
          << text;
  }
  EXPECT_GT(n_smooth, 500);
  EXPECT_GT(n_irregular, 50);
}

TEST_F(formulas, DataAndCoefficientsMakeUpTheWhole) {
  Symbols symbols{2, {{"b", 1.5}}};
  symbols.arguments = {"a"};
  const Positions points = Positions::Random(3, 70).cwiseAbs();
  const Matrix unknown = DenseVector::LinSpaced(70, 0.1, 0.9);
  int n_linear = 0;
  for (int trial = 0; trial < 300; ++trial) {
    const std::string text = "a*x + " + text_of(3, arithmetic, {"sin", "exp", "abs"});
    const Formula whole = parse({"E", text, "f"}, symbols)[0];
    const auto [data, rest, is_linear] = split_off_data(whole, Formula::first_argument);
    n_linear += is_linear ? 1 : 0;
    EXPECT_LT(data.last_variable(), Formula::first_argument);
    Formulas parts{rest};
    const Matrix coefficients = Program(extract_coefficients(
        parts, Formula::first_argument, Formula::first_argument + 1))(Inputs(points, 0));
    const Inputs inputs = Inputs(points, 0).add(unknown).add(coefficients);
    const Matrix values = Program({whole, data, parts[0]})(inputs);
    if (values.col(0).allFinite())
      EXPECT_LE((values.col(0) - values.col(1) - values.col(2)).norm(), 1e-11 * values.norm())
          << text;
  }
  EXPECT_GT(n_linear, 100);
  EXPECT_LT(n_linear, 290);
}

TEST_F(formulas, ADamagedExpressionIsReadOrRefused) {
  int n_accepted = 0;
  for (int trial = 0; trial < 1500; ++trial) {
    const std::string text = mutated(text_of(3, arithmetic, smooth), random);
    const auto read = [&] {
      Expression({"E", text, "f"}, symbols_at(0.7))(Position(0.3, 0.7, 0), 0);
    };
    n_accepted += refusal(read) == "accepted" ? 1 : 0;
  }
  EXPECT_GT(n_accepted, 30);
  EXPECT_LT(n_accepted, 1400);
}

TEST_F(formulas, LengthAndNestingHaveLimitsAndNothingBelowThemOverflows) {
  const auto read = [](const std::string &text) {
    return refusal([&] { parse({"E", text, "f"}, Symbols{2, {}}); });
  };
  const auto nested = [](int depth) {
    return std::string(depth, '(') + "x" + std::string(depth, ')');
  };
  EXPECT_EQ(read(nested(deepest_nesting - 1)), "accepted");
  EXPECT_PRED2(contains, read(nested(deepest_nesting)), "nested too deeply");
  EXPECT_PRED2(contains, read(std::string(50000, '-') + "x"), "nested too deeply");
  EXPECT_PRED2(contains, read("x" + std::string(longest_expression, '+')), "too long");
  const Formula product = parse({"E", join(Words(5000, "x"), "*"), "f"}, Symbols{2, {}})[0];
  EXPECT_EQ(at(derivative(product, Formula::variable(0)), Position(1, 0, 0)), 5000);

  // Written out, this would have 2^100 terms.
  const auto words = std::make_shared<Vocabulary>();
  for (int d = 0; d <= 100; ++d) {
    const std::string before = d == 0 ? "x" : "d" + std::to_string(d - 1) + "_";
    words->definitions.push_back(
        {"d" + std::to_string(d) + "_", {"D", join({before, before}, "+"), "f"}});
  }
  Symbols symbols{2, {}};
  symbols.vocabulary = words;
  EXPECT_EQ(at(derivative(parse({"E", "d100_", "f"}, symbols)[0], Formula::variable(0)),
               Position(1, 0, 0)),
            std::exp2(101));
}

TEST_F(formulas, ATableIsReadAsSpreadsheetsSaveIt) {
  for (const std::string file :
       {"0.5,-2\n1000,4.5\n", "\xEF\xBB\xBFT,k\r\n0.5,-2\r\n1000,4.5", "T;k\n0,5;-2\n1000;4,5\n;\n",
        "sep=;\nT in K;k\n0,5;−2\n1.000,0;4,5\n", "T\tk\n0,5\t-2\n1000\t4,5\n",
        "\"T, K\",\"k\"\n\"0.5\",\"-2\"\n\"1,000.0\",\"4.5\"\n", "\"0,5\",-2\n1000,\"4,5\"\n",
        "# steel 304\n  5E-1   -2\n\n 1e3  4.5\n", "Steel,,\nT,k,\n1000,4.5,\n0.5,-2,\n,,\n",
        "0.5, -2\r1000, 4.5\r"}) {
    const Table table("k", file);
    EXPECT_DOUBLE_EQ(table.value(0.5), -2) << file;
    EXPECT_DOUBLE_EQ(table.value(500.25), 1.25) << file;
    EXPECT_DOUBLE_EQ(table.slope(1000), 6.5 / 999.5) << file;
    EXPECT_FALSE(table.covers(1001, 1e-9));
    for (int trial = 0; trial < 60; ++trial)
      refusal([&] { EXPECT_TRUE(std::isfinite(Table("k", mutated(file, random)).value(3))); });
  }
  for (const auto &[file, fault] : std::vector<std::pair<std::string, std::string>>{
           {"T,k\n1,2\n2,x\n3,4\n", "line 3 is not a pair"},
           {"1,2\n2,\n3,4\n", "line 2 is not a pair"},
           {"1,2,3\n2,3,4\n", "line 1 has a third column"},
           {"T,E,k\n1,2,\n2,,4\n3,5,\n", "line 3 has a third column"},
           {"T;E\n20;210.000\n100;205.000\n", "line 2 is ambiguous"},
           {"T;E\n20;210,000\n100;205,000\n", "line 2 is ambiguous"},
           {"20\t210\n100\t1.205\n", "line 2 is ambiguous"},
           {"T;k\n1;2.5\n2;3,5\n3;4,5\n4;5,5\n", "line 2 is not a pair"},
           {"T;k\n1;2,5\n2;3,5\n3;4,5,\n", "line 4 is not a pair"},
           {"1,2\n3,4\n2,5\n", "line 3 has 2 after 3"},
           {"1,2\n2,nan\n", "line 2"},
           {"1,2\n#DIV/0!,3\n4,5\n", "line 2 is not a pair"},
           {"1,\"2,000\"\n2,3\n", "line 1 is ambiguous"},
           {"T,k\n", "no row of numbers"},
           {"1,2\n", "at least two rows"}})
    EXPECT_PRED2(contains, refusal([&, bytes = file] { Table("k", bytes); }), fault);
}

TEST_F(formulas, ATablesColumnsGoByPosition) {
  const std::string sparse =
      "Steel 304\nnote,T,E,k\n,K,MPa,W/mK\na,20,210.000,\n,60,,45\nb,100,205.000,40\n";
  for (const Words &columns : {Words{"T", "E"}, {"t", "e"}, {"2", "3"}})
    EXPECT_DOUBLE_EQ(Table("E", sparse, columns).value(60), 207.5);
  EXPECT_DOUBLE_EQ(Table("T", sparse, {"k", "T"}).value(44), 68);
  EXPECT_DOUBLE_EQ(Table("k", "t,T\n0,5\n1,6\n", {"T", "t"}).value(6), 1);
  const std::string by_pressure = "T,1,2\n0,5,7\n1,6,8\n";
  EXPECT_DOUBLE_EQ(Table("k", by_pressure, {"T", "\"1\""}).value(0), 5);
  EXPECT_PRED2(contains, refusal([&] {
                 Table("k", by_pressure, {"T", "1"});
               }),
               "could mean more than one");
  EXPECT_DOUBLE_EQ(Table("k", ";T;k\n;0;0,125\n;2;1,125\n").value(1), 0.625);
  EXPECT_PRED2(contains, refusal([&] {
                 Table("k", sparse, {"T", "c"});
               }),
               "no column has the heading 'c'");
  EXPECT_PRED2(contains, refusal([&] { Table("k", sparse, {"1", "3"}); }), "line 4 is not a pair");
}

} // namespace
