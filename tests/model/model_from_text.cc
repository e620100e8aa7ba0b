#include <lbrfd/model/text/model_from_text.h>

#include <cmath>

#include "expect_input_error.h"
#include "fields.h"

using namespace lbrfd;

namespace
{
  ModelText
  with_solution(const std::string &solution)
  {
    ModelText text;
    text.fields[0].exact_solution.text = solution;
    return text;
  }

  BoundaryText
  boundary(const BoundaryType type)
  {
    return {{"left"}, "Boundary left", type};
  }

  FieldPointer
  initial_value(const std::string &text)
  {
    ModelText model                    = with_solution("");
    model.fields[0].initial_value.text = text;
    return make_model(model, {}, 2).fields[0].initial_value;
  }
} // namespace

TEST(ModelFromText, SourcesCancelExactly)
{
  const Constants constants({"a = 0.1, b = 1 + pi, c = sqrt(2)", ""});
  for (const char *solution : {"exp(-4*t)*sin(x+y)",
                               "e^(-0.0001*t)*cos(a*x)",
                               "exp(-b^4*t)*sin(b*y)",
                               "exp(-4*t)*sin(c*x)",
                               "exp(-25*pi^4*t)*sin(pi*x)*cos(2*pi*y)",
                               "(x - 0.3)^4 - 24*t"})
    EXPECT_TRUE(make_model(with_solution(solution), constants, 2).fields[0].source->is_zero())
      << solution;
  EXPECT_FALSE(make_model(with_solution("exp(-4.000000000000000001*t)*sin(x+y)"), {}, 2)
                 .fields[0]
                 .source->is_zero());
}

TEST(ModelFromText, DerivesTheWholeFamily)
{
  // u = t x^3, kappa = x, M = u, F = u^3/3: mu = -6 t x^2 + t^2 x^6,
  // M mu' = -12 t^2 x^4 + 6 t^3 x^8.
  ModelText text                = with_solution("t*x^3");
  text.fields[0].stiffness.text = "x";
  text.fields[0].mobility.text  = "u";
  text.potential.text           = "u^3/3";
  text.fields[0].source.text    = "-u*u_x + auto";
  text.boundaries               = {boundary(BoundaryType::clamped),
                                   boundary(BoundaryType::simply_supported),
                                   boundary(BoundaryType::no_flux)};
  const Model model             = make_model(text, {}, 1);

  Arguments point              = at(2, 0, 3, 5);
  point[Variable::u_x].uniform = 7;
  point[Variable::nx].uniform  = -1;
  EXPECT_EQ(model.fields[0].source->value(point),
            -35 + 8 - (-48 * 9 * 8 + 48 * 27 * 128) + 24 * 36);
  EXPECT_TRUE(model.fields[0].initial_value->is_zero());

  const auto data = [&](const BoundaryCondition &c) {
    return std::vector{c[Datum::value]->value(point),
                       c[Datum::normal_derivative]->value(point),
                       c[Datum::laplacian]->value(point),
                       c[Datum::flux]->value(point)};
  };
  EXPECT_THAT(data(model.fields[0].boundary_conditions[0]), testing::ElementsAre(24, -36, 0, 0));
  EXPECT_THAT(data(model.fields[0].boundary_conditions[1]), testing::ElementsAre(24, 0, 36, 0));
  EXPECT_THAT(data(model.fields[0].boundary_conditions[2]),
              testing::ElementsAre(0, -36, 0, 12 * 9 * 16 - 6 * 27 * 256));
}

TEST(ModelFromText, DerivesALargeSourceIn3D)
{
  // For u = exp(-r^2), Laplace^2 u = (16 r^4 - 80 r^2 + 60) u.
  const double r2 = 0.25 + 0.04;
  EXPECT_NEAR(
    make_model(with_solution("exp(-x^2-y^2-z^2)"), {}, 3).fields[0].source->value(at(0.5, 0.2)),
    (16 * r2 * r2 - 80 * r2 + 60) * std::exp(-r2),
    1e-13);

  ModelText text = with_solution("tanh((sqrt(x^2+y^2+z^2) - 1 - sin(t))/0.1)/(2 + cos(x*y*z*t))");
  text.fields[0].mobility.text  = "1 - u^2";
  text.potential.text           = "(1+u)*log(1+u) + (1-u)*log(1-u)";
  text.fields[0].stiffness.text = "1 + x*y*z";
  EXPECT_TRUE(std::isfinite(make_model(text, {}, 3).fields[0].source->value(at(0.7, 0.7))));
}

TEST(ModelFromText, AutoIsZeroWithoutASolution)
{
  ModelText text             = with_solution("None");
  text.fields[0].source.text = "u + auto";
  const Model model          = make_model(text, {}, 2);
  EXPECT_EQ(model.fields[0].exact_solution, nullptr);
  EXPECT_EQ(model.fields[0].source->value(at(0, 0, 0, 5)), 5);
  ASSERT_EQ(model.fields[0].boundary_conditions.size(), 1U);
  EXPECT_THAT(model.fields[0].boundary_conditions[0].parts, testing::ElementsAre("all"));
  EXPECT_TRUE(model.fields[0].boundary_conditions[0][Datum::value]->is_zero());
}

TEST(ModelFromText, InitialValueIsTakenAtTimeZero)
{
  EXPECT_FALSE(initial_value("exp(t)*x")->depends_on(Variable::t));
  EXPECT_EQ(initial_value("exp(t)*x")->value(at(2, 0, 1)), 2);
  EXPECT_EQ(initial_value("if(t > 0, x/t, 1) + exp(-x/t)")->value(at(2)), 1);
  EXPECT_EQ(initial_value("x^5/t")->value(at(2)), INFINITY);
  EXPECT_TRUE(std::isnan(initial_value("sin(t)/t")->value()));
}

TEST(ModelFromText, RefusesWhatAnEntryCannotUse)
{
  const auto expect_refused = [](Text FieldText::*entry, const char *value, const char *message) {
    ModelText text               = with_solution("x*t");
    (text.fields[0].*entry).text = value;
    expect_input_error([&] { make_model(text, {}, 2); }, {message});
  };
  expect_refused(&FieldText::stiffness, "1 + t", "Stiffness: 't' is not available");
  expect_refused(&FieldText::mobility, "mu", "Mobility: 'mu' is not available");
  expect_refused(&FieldText::source, "u_z", "Source: 'u_z' is not available");
  expect_refused(&FieldText::source, "2*auto", "Source: 'auto' must be a term");
  expect_refused(&FieldText::exact_solution, "u", "Exact solution: 'u' is not available");

  ModelText text                        = with_solution("");
  text.boundaries                       = {boundary(BoundaryType::no_flux)};
  text.boundaries[0].data[Datum::value] = {"1", "Value"};
  expect_input_error([&] { make_model(text, {}, 2); }, {"Value: a no-flux boundary takes only"});
}
