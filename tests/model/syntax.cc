#include <cmath>

#include "expect_input_error.h"
#include "fields.h"

using namespace lbrfd;
using testing::ElementsAre;

namespace
{
  void
  expect_refused(const std::string &text, const std::string &cause)
  {
    expect_input_error([&] { field(text); }, {cause, "case.prm:7: Equation/Source: "});
  }

  std::string
  repeated(const std::string &text, const unsigned int n)
  {
    std::string result;
    for (unsigned int i = 0; i < n; ++i)
      result += text;
    return result;
  }
} // namespace

TEST(Syntax, HasTheUsualMeaning)
{
  const std::pair<const char *, double> at_three[] = {{"x**2", 9},
                                                      {"x²", 9},
                                                      {"Pi", M_PI},
                                                      {"2×π", 2 * M_PI},
                                                      {"Sin(X)", std::sin(3.)},
                                                      {"\u2212x", -3},
                                                      {"1\u00a0+\tx", 4},
                                                      {"1.0d-3", 1e-3},
                                                      {"1E-3", 1e-3},
                                                      {"1.e+2", 100},
                                                      {".5", 0.5},
                                                      {"010", 10},
                                                      {"0.08", 0.08},
                                                      {"-x^2", -9},
                                                      {"2^3^2", 512},
                                                      {"2^-x", 0.125},
                                                      {"log(x)", std::log(3.)},
                                                      {"log10(1000)", 3},
                                                      {"1/2", 0.5},
                                                      {"12/x/2", 2},
                                                      {"1-x-1", -3},
                                                      {"2*-x", -6},
                                                      {"e^x", std::exp(3.)},
                                                      {"(-x)^3", -27},
                                                      {"(-x)^101", -std::pow(3., 101)},
                                                      {"sqrt(x^2)", 3},
                                                      {"0^x", 0},
                                                      {"x^0", 1},
                                                      {"x > 2 && x <= 3", 1},
                                                      {"x < 2 || x != 3", 0},
                                                      {"1 || 0 && 0", 1},
                                                      {"!(x == 3)", 0},
                                                      {"x ≥ 4 ? 1 : x > 2 ? 2 : 3", 2},
                                                      {"min(x, 2) + max(x, 5)", 7},
                                                      {"sign(-x) + ceil(x/2)", 1},
                                                      {"atan2(-y, -x)", M_PI},
                                                      {"0.1 + 0.2 - 0.3", 0},
                                                      {"(x/3e-9 - 999999999)^40", 1}};
  for (const auto &[text, expected] : at_three)
    EXPECT_NEAR(field(text)->value(at(3)), expected, 1e-14 * std::abs(expected)) << text;
}

TEST(Syntax, BranchNotTakenIsHarmless)
{
  const FieldPointer root = field("if(x > 0, sqrt(x), 0)");
  EXPECT_EQ(root->value(at(-1)), 0);
  EXPECT_EQ(root->derivative(Variable::x)->value(at(-1)), 0);
  EXPECT_EQ(root->derivative(Variable::x)->value(at(4)), 0.25);
  EXPECT_EQ(field("sqrt(max(x, 0))")->derivative(Variable::x)->value(at(-1)), 0);
  EXPECT_EQ(field("x > 0 && log(x) < 1")->value(at(-1)), 0);
  EXPECT_EQ(field("if(a > 0, x/a + log(a), 2)", "a = 0")->value(at(1)), 2);
}

TEST(Syntax, PointsAtTheFault)
{
  expect_refused("π + sinn(x)",
                 "unknown function 'sinn' (did you mean 'sin'?)\n    π + sinn(x)\n        ^");
  expect_refused("2x", "a product needs '*'\n    2x\n     ^");
  expect_refused("x*z", "'z' is not available here; this entry may use x, y, t, u and constants");
  expect_refused(repeated("x+", 100) + "$", "+x+$\n" + std::string(52, ' ') + "^");
  for (const char *text : {"1,5", "2*(1,5)", "sin(0,5*x)"})
    expect_refused(text, "decimal comma");
  expect_refused("", "empty");
  expect_refused("(x", "expected ')'");
  expect_refused("x(1)", "a product needs '*'");
  expect_refused("sin x", "needs parentheses");
  expect_refused("min(x)", "takes at least 2 arguments");
  expect_refused("0 < x < 1", "do not chain");
  expect_refused("exp(-t/T)", "define 'T'");
  expect_refused("random()", "only in the initial value");
  expect_refused("auto", "not available");
  expect_refused("x/(y - y)", "division by zero");
  expect_refused("x + sqrt(-1)", "not a real number");
  expect_refused("log(0)", "infinite");
  expect_refused("\xff", "UTF-8");
}

TEST(Syntax, RefusesPastTheLimits)
{
  expect_refused("9^9^9", "too large");
  expect_refused("1e999999999999999999999", "range");
  expect_refused(repeated("(", 5000) + "x", "nested");
  expect_refused(repeated("-", 5000) + "x", "nested");
  expect_refused(repeated("x&&", 5000) + "x", "nested");
  expect_refused(repeated("x+", 10000) + "x", "longer");
  EXPECT_EQ(field(repeated("x+", 9999) + "x")->value(at(1)), 10000);
  EXPECT_EQ(field("(2*x)^(9^9)")->value(at(0.5)), 1);

  FieldPointer deep = field(repeated("sin(x*", 150) + "x" + repeated(")", 150));
  expect_input_error(
    [&] {
      for (int i = 0; i < 4; ++i)
        deep = deep->derivative(Variable::x);
    },
    {"too large"});
}

TEST(Constants, BuildOnEachOtherAndKeepTheirCase)
{
  EXPECT_DOUBLE_EQ(field("b", "a = max(1, 2), b = 2*pi*a,")->value(), 4 * M_PI);
  EXPECT_EQ(field("k + h + e + M - m + t/T + κ", "k=1, h=2, e=3, M=40, m=5, T=2, κ=100")
              ->value(at(0, 0, 1)),
            141.5);

  const Constants thickness({"h = 0.1", "Constants"});
  expect_input_error(
    [&] {
      parse_expression({"10/h", "Penalty"}, thickness, {Variable::h});
    },
    {"rename the constant"});
  expect_input_error([] { field("m", "M = 1"); }, {"did you mean 'M'"});
  for (const char *text : {"x = 1", "Pi = 3", "sin = 1", "auto = 1", "nx = 1"})
    expect_input_error([&] { field("1", text); }, {"case.prm:1: Constants", "has a meaning"});
  expect_input_error([] { field("1", "a = 1, a = 2"); }, {"twice"});
  expect_input_error([] { field("1", "a = 0,5"); }, {"decimal comma"});
  expect_input_error([] { field("1", "a = b, b = 1"); }, {"unknown name 'b'"});
}

TEST(Constants, ChainsStaySmall)
{
  std::string text     = "a0 = pi/4";
  double      expected = M_PI / 4;
  for (int i = 0; i < 200; ++i, expected = expected * (1 - expected) + expected * expected / 3)
    {
      const std::string a = "a" + std::to_string(i);
      text.append(", a")
        .append(std::to_string(i + 1))
        .append("=")
        .append(a)
        .append("*(1-")
        .append(a)
        .append(")+")
        .append(a)
        .append("^2/3");
    }
  EXPECT_NEAR(field("a200", text)->value(), expected, 1e-15);
}

TEST(Numbers, AreCheckedAndSplit)
{
  const Constants none;
  EXPECT_EQ(parse_integer({"1e3", ""}, none, 1, 1000), 1000);
  EXPECT_EQ(parse_integer({"0.3/0.1", ""}, none, 1, 1000), 3);
  EXPECT_EQ(parse_integer({"2^62 + 1", ""}, none, 0, LLONG_MAX), (1LL << 62) + 1);
  for (const char *text : {"2.5", "-1", "1001", "1e300", "pi"})
    expect_input_error(
      [&] {
        parse_integer({text, "Steps"}, none, 1, 1000);
      },
      {"Steps: expected a whole number from 1 to 1000"});
  expect_input_error([&] { parse_number({"0,1", "End"}, none); }, {"decimal comma"});

  EXPECT_THAT(parse_numbers({"1, max(2, 3),pi", ""}, none), ElementsAre(1, 3, M_PI));
  EXPECT_THAT(parse_numbers({" ", ""}, none), ElementsAre());
  expect_input_error([&] { parse_numbers({"1 2", ""}, none); }, {"missing"});
  EXPECT_THAT(parse_points({"0.5, 1; 1/4, 2;", ""}, none),
              ElementsAre(ElementsAre(0.5, 1), ElementsAre(0.25, 2)));

  EXPECT_TRUE(is_auto({" Auto ", ""}));
  EXPECT_FALSE(is_auto({"auto + 1", ""}));
  EXPECT_EQ(constant_field(0.1)->value(), 0.1);
}

TEST(Numbers, RoundAsTheCLibraryDoes)
{
  for (const char *text : {"0.1",
                           "1e-300",
                           "1.7976931348623157e308",
                           "123456789.123456789e-5",
                           "9007199254740993",
                           "2.2250738585072014e-308"})
    EXPECT_EQ(parse_number({text, ""}, {}), std::strtod(text, nullptr)) << text;
}
