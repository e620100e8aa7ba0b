#include <lbrfd/model/field_group.h>
#include <lbrfd/model/pointwise_field.h>

#include <gtest/gtest.h>

#include <cmath>
#include <cstdlib>
#include <functional>
#include <future>
#include <random>

#include "fields.h"

using namespace lbrfd;

namespace
{
  /// The same function of x, y and t, as text and in C++.
  struct Formula
  {
    std::string                                   text;
    std::function<double(double, double, double)> at;
  };

  /// A smooth and moderate function.
  Formula
  random_formula(std::mt19937 &generator, const unsigned int depth)
  {
    if (depth == 0)
      {
        const unsigned int leaf = generator() % 5, tenths = generator() % 10;
        return {leaf < 3 ? std::string(1, "xyt"[leaf]) : "0." + std::to_string(tenths),
                [=](double x, double y, double t) {
                  return leaf == 0 ? x : leaf == 1 ? y : leaf == 2 ? t : tenths / 10.;
                }};
      }

    static const std::pair<std::string, double (*)(double, double)> forms[] = {
      {"(A + B)", [](double a, double b) { return a + b; }},
      {"(A - B)", [](double a, double b) { return a - b; }},
      {"(A*B)", [](double a, double b) { return a * b; }},
      {"(A/(2 + B^2))", [](double a, double b) { return a / (2 + b * b); }},
      {"((A - B)^3/9)", [](double a, double b) { return std::pow(a - b, 3) / 9; }},
      {"(sin(A - B))", [](double a, double b) { return std::sin(a - b); }},
      {"(A*cos(B))", [](double a, double b) { return a * std::cos(b); }},
      {"(A*exp(-B^2))", [](double a, double b) { return a * std::exp(-b * b); }},
      {"(sqrt(1 + A^2) - B)", [](double a, double b) { return std::sqrt(1 + a * a) - b; }}};
    const auto &[pattern, combine] = forms[generator() % std::size(forms)];
    const Formula a                = random_formula(generator, depth - 1),
                  b                = random_formula(generator, generator() % depth);

    std::string text = pattern;
    text.replace(text.find('A'), 1, a.text);
    text.replace(text.find('B'), 1, b.text);
    return {text, [a, b, combine = combine](double x, double y, double t) {
              return combine(a.at(x, y, t), b.at(x, y, t));
            }};
  }

  /// The values at these x, as one batch.
  std::vector<double>
  values_along(const Field &f, std::vector<double> x, Arguments arguments = at(0, 0.3, 0.7))
  {
    std::vector<double> values(x.size());
    arguments[Variable::x].values = x.data();
    f.evaluate(arguments, x.size(), values.data());
    return values;
  }

  /// Enough for several blocks, and a ragged end.
  std::vector<double>
  many_points()
  {
    std::vector<double> x(601);
    for (std::size_t i = 0; i < x.size(); ++i)
      x[i] = std::sin(i);
    return x;
  }

  double
  joined(const SeparatedField &parts, const Arguments &point)
  {
    double sum = parts.rest ? parts.rest->value(point) : 0;
    for (const auto &[in_time, in_space] : parts.products)
      sum += in_time->value(at(NAN, NAN, point[Variable::t][0], NAN)) *
             in_space->value(at(point[Variable::x][0], point[Variable::y][0], NAN, NAN));
    return sum;
  }

  /// A hash of the bits of many results.
  std::string
  digest()
  {
    std::mt19937 generator(2);
    std::size_t  hash = 0;
    for (int trial = 0; trial < 100; ++trial)
      {
        const FieldPointer f     = field(random_formula(generator, 4).text),
                           slope = f->derivative(Variable::x);
        for (const FieldPointer &g : {f, slope, slope->derivative(Variable::y)})
          for (const double value :
               {values_along(*g, {0.123})[0], joined(g->separate(), at(0.123, 0.3, 0.7))})
            hash = 31 * hash + std::hash<double>()(value);
      }
    return std::to_string(hash);
  }
} // namespace

TEST(Evaluation, FunctionsAgreeWithTheCLibraryAndWithDifferences)
{
  const std::pair<std::string, double (*)(double)> functions[] = {
    {"exp", std::exp},
    {"ln", std::log},
    {"log2", std::log2},
    {"log10", std::log10},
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
    {"asinh", std::asinh},
    {"acosh", std::acosh},
    {"atanh", std::atanh},
    {"erf", std::erf},
    {"erfc", std::erfc},
    {"abs", std::fabs},
    {"floor", std::floor},
    {"ceil", std::ceil},
    {"sec", [](double a) { return 1 / std::cos(a); }},
    {"csc", [](double a) { return 1 / std::sin(a); }},
    {"cot", [](double a) { return 1 / std::tan(a); }},
    {"sech", [](double a) { return 1 / std::cosh(a); }},
    {"csch", [](double a) { return 1 / std::sinh(a); }},
    {"coth", [](double a) { return 1 / std::tanh(a); }},
    {"min(0.5, #)", [](double a) { return std::min(0.5, a); }},
    {"max(#, 0.5)", [](double a) { return std::max(0.5, a); }},
    {"atan2(#, 1 - #)", [](double a) { return std::atan2(a, 1 - a); }},
    {"pow(#, #)", [](double a) { return std::pow(a, a); }},
    {"#^-1.5", [](double a) { return std::pow(a, -1.5); }}};

  for (auto [text, reference] : functions)
    {
      text += text.find('#') == std::string::npos ? "(2*x)" : "";
      while (text.find('#') != std::string::npos)
        text.replace(text.find('#'), 1, "(2*x)");
      const FieldPointer f = field(text);
      for (const double a : {-0.7, 0.4, 1.3})
        {
          const double expected = reference(a), value = values_along(*f, {a / 2})[0];
          ASSERT_EQ(std::isnan(value), std::isnan(expected)) << text;
          if (std::isnan(expected))
            continue;
          EXPECT_NEAR(value, expected, 1e-15 * std::abs(expected)) << text;
          EXPECT_NEAR(f->derivative(Variable::x)->value(at(a / 2)),
                      (reference(a + 1e-6) - reference(a - 1e-6)) / 1e-6,
                      1e-7)
            << text;
        }
    }
}

TEST(Evaluation, RandomFormulasAgreeWithCpp)
{
  std::mt19937              generator(1);
  const std::vector<double> x = many_points();
  for (int trial = 0; trial < 200; ++trial)
    {
      const Formula             formula = random_formula(generator, 4);
      const FieldPointer        f       = field(formula.text);
      const std::vector<double> values  = values_along(*f, x),
                                slopes  = values_along(*f->derivative(Variable::x), x);
      const SeparatedField parts        = f->separate();
      for (std::size_t i = 0; i < x.size(); i += 25)
        {
          const double expected = formula.at(x[i], 0.3, 0.7);
          ASSERT_NEAR(values[i], expected, 1e-13) << formula.text;
          ASSERT_NEAR(joined(parts, at(x[i], 0.3, 0.7)), expected, 1e-13) << formula.text;
          ASSERT_NEAR(slopes[i],
                      (formula.at(x[i] + 1e-6, 0.3, 0.7) - formula.at(x[i] - 1e-6, 0.3, 0.7)) /
                        2e-6,
                      1e-7)
            << formula.text;
        }
    }
}

TEST(Evaluation, NanAndInfinityPropagate)
{
  for (const char *text :
       {"exp(x)", "min(x, 1)", "max(1, x)", "sign(x)", "x > 0", "x != 0", "if(x, 1, 2)"})
    EXPECT_TRUE(std::isnan(values_along(*field(text), {1, NAN})[1])) << text;
  EXPECT_EQ(values_along(*field("1/x"), {0})[0], INFINITY);
  EXPECT_EQ(values_along(*field("exp(x)"), {1000, -INFINITY}), (std::vector<double>{INFINITY, 0}));
}

TEST(Evaluation, DependsNeitherOnTheBatchNorOnTheThread)
{
  const FieldPointer        f = field("exp(sin(9*x))*log(2 + x) + t");
  const std::vector<double> x = many_points(), together = values_along(*f, x);
  const auto                n_differences = [&] {
    unsigned int n = 0;
    for (std::size_t i = 0; i < 20 * x.size(); ++i)
      n += values_along(*f, {x[i % x.size()]})[0] != together[i % x.size()];
    return n;
  };
  auto other_thread = std::async(std::launch::async, n_differences);
  EXPECT_EQ(n_differences(), 0U);
  EXPECT_EQ(other_thread.get(), 0U);
}

TEST(Evaluation, AGroupGivesWhatItsMembersGiveToTheLastBit)
{
  // Members share parts, are parts of each other, come twice, are uniform, or are written in C++.
  std::mt19937       generator(3);
  const FieldPointer in_cpp =
    make_field([](const PointValues &point) { return 2 * point[Variable::x]; }, {Variable::x});
  for (int trial = 0; trial < 100; ++trial)
    {
      const std::string a  = random_formula(generator, 3).text,
                        b  = random_formula(generator, 2).text;
      const FieldPointer f = field(std::string(a).append("*").append(b).append(" + x"));
      const FieldGroup   group(
        {field(a), f, in_cpp, f->derivative(Variable::x), field("x"), field(b), field("t"), f});

      std::vector<double> x = many_points();
      x.resize(trial % 2 == 0 ? 8 * (1 + generator() % 75) : 1 + generator() % x.size());
      Arguments arguments           = at(0, 0.3, 0.7);
      arguments[Variable::x].values = x.data();
      std::vector<double> together(x.size() * group.members().size()), apart;
      group.evaluate(arguments, x.size(), together.data());
      for (const FieldPointer &member : group.members())
        for (const double value : values_along(*member, x))
          apart.push_back(value);
      ASSERT_EQ(together, apart) << a << " and " << b;
    }
}

TEST(EvaluationDeathTest, RoundsAlikeInAnotherProcess)
{
  // This style runs the test anew in a child, at other addresses. It inherits our digest.
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  setenv("LBRFD_TEST_DIGEST", digest().c_str(), 0);
  EXPECT_EXIT(
    std::_Exit(digest() != std::getenv("LBRFD_TEST_DIGEST")), testing::ExitedWithCode(0), "");
}

TEST(Separation, FindsFewAndSafeProducts)
{
  const std::tuple<const char *, std::size_t, bool> cases[] = {
    {"0", 0, false},
    {"3", 1, false},
    {"1 + t + sin(t)", 1, false},
    {"2*exp(-t)*x + 3*y*exp(-t) + x^2", 2, false},
    {"(1 - t)*x + (2*t - 2)*y", 1, false},
    {"y*(t*x + cos(t)*y) - u^3", 2, true},
    {"exp(-t)*sin(x + y - 5*t)", 2, false},
    {"cos(x - t)", 2, false},
    {"exp(x - 1000*t)", 0, true},
    {"(x - t)^8", 0, true},
    {"t*x*u", 0, true},
    {"x + x*t + x*t^2 + x*t^3 + x*t^4 + x*t^5 + x*t^6 + x*t^7 + x*t^8", 0, true}};
  for (const auto &[text, n_products, has_rest] : cases)
    {
      const SeparatedField parts = field(text)->separate();
      EXPECT_EQ(parts.products.size(), n_products) << text;
      EXPECT_EQ(parts.rest != nullptr, has_rest) << text;
      EXPECT_NEAR(
        joined(parts, at(0.2, 0.3, 0.7, 0.5)), field(text)->value(at(0.2, 0.3, 0.7, 0.5)), 1e-15)
        << text;
    }
  EXPECT_EQ(field("5*x")->separate().products.at(0).in_time->value(), 1);
}
