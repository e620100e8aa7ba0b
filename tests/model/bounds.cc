#include <lbrfd/model/bounds.h>

#include <gmock/gmock.h>

#include <random>

#include "fields.h"

using namespace lbrfd;

namespace
{
  const Box unit_box{{0, 1}, {0, 1}, {0, 0}, {0, 1}};

  std::string
  any_formula(std::mt19937 &generator, const unsigned int depth)
  {
    static const std::vector<std::string> leaves = {"x", "y", "t", "0.3", "(x - 0.4)", "(2*y - t)"},
                                          forms  = {"(A + B)",
                                                    "(A - B)",
                                                    "A*B",
                                                    "A/B",
                                                    "A^2",
                                                    "A^3",
                                                    "abs(A)^B",
                                                    "sqrt(abs(A))",
                                                    "exp(A)",
                                                    "log(abs(A))",
                                                    "sin(5*A)",
                                                    "cos(7*A)",
                                                    "tan(3*A)",
                                                    "tanh(A)",
                                                    "cosh(A)",
                                                    "atan(A)",
                                                    "erf(A)",
                                                    "floor(3*A)",
                                                    "sign(A)",
                                                    "min(A, B)",
                                                    "max(A, B)",
                                                    "atan2(A, B)",
                                                    "if(A < B, A, 1 - B)"};
    if (depth == 0)
      return leaves[generator() % leaves.size()];
    std::string text;
    for (const char letter : forms[generator() % forms.size()])
      text += letter == 'A' || letter == 'B' ? "(x/9 + " + any_formula(generator, depth - 1) + ')' :
                                               std::string(1, letter);
    return text;
  }

  std::vector<double>
  places(const std::string &text, const unsigned int d)
  {
    return rough_places(*field(text), unit_box, d, rough::at_a_point, 100)
      .value_or(std::vector<double>{-1});
  }
} // namespace

TEST(Bounds, HoldEveryValueInTheBox)
{
  std::mt19937                           generator(22);
  std::uniform_real_distribution<double> uniform;
  unsigned int                           n_finite = 0;
  for (int trial = 0; trial < 400; ++trial)
    {
      const std::string  text = "x*y + " + any_formula(generator, 1 + trial % 2) + "*t";
      const FieldPointer f    = field(text);
      Box                box  = unit_box;
      for (const unsigned int d : {0, 1, 3})
        {
          const double lower = 2 * uniform(generator) - 1;
          box[d]             = {lower, lower + std::pow(uniform(generator), 3)};
        }
      const Enclosure bounds = enclose(*f, box);
      n_finite += std::isfinite(bounds.width()) ? 1 : 0;
      const auto within = [&](const unsigned int d) {
        return box[d].lower + box[d].width() * uniform(generator);
      };
      for (int point = 0; point < 50; ++point)
        if (const double value = f->value(at(within(0), within(1), within(3)));
            std::isfinite(value))
          {
            ASSERT_GE(value, bounds.lower - 1e-12 * (1 + std::abs(value))) << text;
            ASSERT_LE(value, bounds.upper + 1e-12 * (1 + std::abs(value))) << text;
          }
    }
  EXPECT_GT(n_finite, 350);
}

TEST(Bounds, ShowANarrowPeakOnlyWhereItIs)
{
  for (const char *peak :
       {"1 + exp(-((x - 0.37)/1e-6)^2)", "u/cosh((x - 0.37)/1e-6)^2", "tanh((x - 0.37)/1e-6)"})
    {
      EXPECT_NE(enclose(*field(peak), unit_box).roughness & rough::steep, 0) << peak;
      EXPECT_EQ(enclose(*field(peak), {{0, 0.36}}).roughness, 0) << peak;
    }
  EXPECT_EQ(enclose(*field("sin(x + y)*exp(-t) + if(u > 0, 1, 0)"), unit_box).roughness, 0);
}

TEST(Bounds, FindThePlacesOfJumpsKinksAndPoles)
{
  using testing::DoubleNear;
  using testing::Pointwise;
  const auto are = [](const std::vector<double> &expected) {
    return Pointwise(DoubleNear(3e-15), expected);
  };
  EXPECT_THAT(places("if(abs(x - 0.5) < 1e-9, u, y)", 0), are({0.5 - 1e-9, 0.5 + 1e-9}));
  EXPECT_THAT(places("abs(t - 0.5) + x/sqrt(abs(t - 0.37))", 3), are({0.37, 0.5}));
  EXPECT_THAT(places("sign(sin(10*t + 1))", 3),
              are({(M_PI - 1) / 10, (2 * M_PI - 1) / 10, (3 * M_PI - 1) / 10}));
  EXPECT_THAT(places("if(x + y < 1, 1, 0)", 0), are({}));
  EXPECT_THAT(places("floor(1e6*t)", 3), are({-1}));
}

TEST(Bounds, SeeASpotThatCrossesWithinAStep)
{
  const FieldPointer spot = field("exp(-((x - 1e4*(t - 0.5))/0.1)^2)");
  EXPECT_TRUE(hides_pulse(*spot, {{0, 1}, {0, 1}, {0, 0}, {0.49, 0.51}}));
  EXPECT_FALSE(hides_pulse(*spot, {{0, 1}, {0, 1}, {0, 0}, {0.4, 0.49}}));
}
