#include <lbrfd/model/expression/formula.h>
#include <lbrfd/model/text/model_from_text.h>

#include <random>

#include "expect_input_error.h"
#include "fields.h"

using namespace lbrfd;

namespace
{
  ModelText
  with_fields(const std::vector<std::string> &names,
              const std::string              &definitions,
              const std::string              &potential)
  {
    ModelText text{{definitions, "Definitions"}, {potential, "Potential"}};
    text.has_named_fields = true;
    text.fields.clear();
    for (const std::string &name : names)
      text.fields.push_back({name, "Field " + name});
    return text;
  }
} // namespace

TEST(Fields, OwnNamesWinOverThoseThatAreBuiltIn)
{
  const Model model =
    make_model(with_fields({"h", "T", "u"}, "k = 2*T; e = k*h_y", "e + t + 100*u"), {}, 2);

  Arguments point                     = at(0, 0, 5);
  point[value_of_field(1)].uniform    = 3;
  point[value_of_field(2)].uniform    = 2;
  point[slope_of_field(0, 1)].uniform = 7;
  EXPECT_EQ(model.potential->value(point), 2 * 3 * 7 + 5 + 200);
}

TEST(Fields, BadNamesAndDefinitionsAreRefused)
{
  const auto expect_refused = [](const ModelText &text, const std::vector<std::string> &words) {
    for (const std::string &word : words)
      expect_input_error([&] { make_model(text, Constants({"a = 1", "Constants"}), 2); }, {word});
  };
  expect_refused(with_fields({"c"}, "p = q + c; q = p", "p"), {"Definitions", "'q'", "circular"});
  expect_refused(with_fields({"c"}, "p = 2*p", "p"), {"'p'", "circular"});
  expect_refused(with_fields({"c"}, "p = 1; p = 2", "p"), {"'p' is defined twice"});
  expect_refused(with_fields({"c"}, "c_x = 1", "0"), {"'c_x' is a field or its slope"});
  expect_refused(with_fields({"c"}, "", "u"), {"unknown name 'u'", "c, c_x, c_y"});
  expect_refused(with_fields({"c"}, "noise = random(1)", "noise"),
                 {"Potential", "'noise' uses 'random'"});
  expect_refused(with_fields({"c_x", "c"}, "", "0"), {"Field c:", "'c_x'"});
  expect_refused(with_fields({"a"}, "", "0"), {"Field a", "constants"});
  for (const char *name : {"x", "sin", "pi", "auto"})
    expect_refused(with_fields({name}, "", "0"), {"has a meaning"});
  for (const char *name : {"my field", "2c", "<b>", "c-1"})
    expect_refused(with_fields({name}, "", "0"), {std::string("Field ") + name});

  ModelText text                    = with_fields({"c"}, "well = c^2", "well");
  text.fields[0].initial_value.text = "well";
  expect_refused(text, {"Initial value", "'well' depends on c"});

  std::string doubling = "d0 = c";
  for (int i = 1; i < 60; ++i)
    doubling += "; d" + std::to_string(i) + " = sin(d" + std::to_string(i - 1) + ") + cos(d" +
                std::to_string(i - 1) + ")";
  expect_refused(with_fields({"c"}, doubling, "d59"), {"too large"});
}

TEST(Fields, EachKindGetsItsManufacturedSource)
{
  // a = t x^6, b = x^4, c = x^2, and F = a b + c a_x^2 / 2.
  ModelText  text = with_fields({"a", "b", "c"}, "", "a*b + c*a_x^2/2");
  const auto set  = [&](const int      field,
                       const Dynamics dynamics,
                       const char    *kappa,
                       const char    *lambda,
                       const char    *exact) {
    text.fields[field].dynamics                 = dynamics;
    text.fields[field].stiffness.text           = kappa;
    text.fields[field].curvature_stiffness.text = lambda;
    text.fields[field].exact_solution.text      = exact;
  };
  set(0, Dynamics::conserved, "-2", "3", "t*x^6");
  set(1, Dynamics::nonconserved, "x", "0", "x^4");
  set(2, Dynamics::equilibrium, "-1", "0", "x^2");
  text.fields[1].mobility.text = "c";
  const Model model            = make_model(text, {}, 1);

  // mu_a = 1080 t x^2 + 60 t x^4 + x^4 - 42 t x^6, mu_b = -16 x^3 + t x^6, mu_c = 2 + 18 t^2 x^10
  const Arguments point = at(2, 0, 3);
  EXPECT_EQ(model.fields[0].source->value(point),
            64 - (2160 * 3 + 12 * 181 * 4 - 42 * 3 * 30 * 16));
  EXPECT_EQ(model.fields[1].source->value(point), 4 * (-128 + 3 * 64));
  EXPECT_EQ(model.fields[2].source->value(point), 2 + 18 * 9 * 1024);

  text.fields[2].exact_solution.text = "";
  expect_input_error([&] { make_model(text, {}, 1); }, {"the equation of a contains c"});
}

/// What the log shows as understood must mean the same when it is typed in again.
TEST(Formula, ReadsBackToTheSameValues)
{
  std::mt19937                          generator(5);
  const std::function<std::string(int)> term = [&](const int depth) -> std::string {
    const std::vector<std::string> leaves = {"x", "u", "t", "0.3", "pi", "2"};
    if (depth == 0)
      return leaves[generator() % leaves.size()];
    const std::string              a = term(depth - 1), b = term(depth - 1);
    const std::vector<std::string> forms = {'(' + a + " - " + b + ')',
                                            '(' + a + " + " + b + ")^3",
                                            '(' + a + '*' + b + ')',
                                            a + "/(1.5 + sin(" + b + "))",
                                            "max(" + a + ", " + b + ')',
                                            "if(" + a + " < 0.77, " + b + ", -1)",
                                            "sqrt(2*abs(" + a + "))",
                                            "tanh(-" + a + ")"};
    return forms[generator() % forms.size()];
  };

  for (int trial = 0; trial < 200; ++trial)
    {
      const FieldPointer given    = field(term(3));
      const std::string  formula  = formula_of(*given, {"u"});
      const double       expected = given->value(at(0.4, 0, 1.3, -0.6));
      EXPECT_NEAR(
        field(formula)->value(at(0.4, 0, 1.3, -0.6)), expected, 1e-6 * (1 + std::abs(expected)))
        << formula;
    }
}
