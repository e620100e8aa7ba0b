#include <lbrfd/exceptions.h>
#include <lbrfd/scheme/scheme.h>

#include <gmock/gmock.h>

#include <cmath>

#include "reference_schemes.h"

namespace lbrfd
{
  using testing::HasSubstr;
  using testing::ThrowsMessage;

  TEST(Scheme, MatchesTheReferenceTable)
  {
    for (const ReferenceScheme &reference : reference_schemes)
      {
        const Scheme scheme = Scheme::parse(reference.name);
        std::string  coefficients;
        for (const std::string &fraction : scheme.exact_coefficients())
          coefficients += (coefficients.empty() ? "" : " ") + fraction;

        EXPECT_EQ(scheme.name(), reference.name);
        EXPECT_EQ(coefficients, reference.coefficients);
        EXPECT_EQ(scheme.order(), reference.order) << reference.name;
        EXPECT_EQ(scheme.exact_error_constant(), reference.error_constant) << reference.name;
        EXPECT_TRUE(scheme.is_zero_stable()) << reference.name;
      }
  }

  TEST(Scheme, RoundsToTheNearestDouble)
  {
    const Scheme scheme(13, 4);
    EXPECT_EQ(scheme.differentiation_matrix(13, 13), 36971. / 16380.);
    EXPECT_EQ(scheme.differentiation_matrix(13, 0), -1. / 13.);
    EXPECT_EQ(scheme.error_constant(), -5. / 6.);
  }

  TEST(Scheme, EveryRowDifferentiatesPolynomialsUpToTheOrder)
  {
    for (unsigned int n = 1; n <= 13; ++n)
      for (unsigned int d = 0; d <= n; ++d)
        {
          const Scheme scheme(n, d);
          ASSERT_EQ(scheme.order(), d + (n - d) % 2);
          const double p = scheme.order();
          for (unsigned int i = 0; i <= n; ++i)
            {
              double derivative = 0, scale = 0;
              for (unsigned int j = 0; j <= n; ++j)
                {
                  const double term = scheme.differentiation_matrix(i, j) * std::pow(j + 0.5, p);
                  derivative += term;
                  scale += std::abs(term);
                }
              EXPECT_NEAR(derivative, p * std::pow(i + 0.5, p - 1), 1e-14 * scale) << scheme.name();
            }
        }
  }

  TEST(Scheme, FindsTheZeroUnstablePairs)
  {
    for (unsigned int n = 6; n <= 13; ++n)
      EXPECT_EQ(Scheme(n, 6).is_zero_stable(), n != 7 && n != 8 && n != 11 && n != 12) << n;
    for (unsigned int n = 7; n <= 20; ++n)
      EXPECT_FALSE(Scheme(n, 7).is_zero_stable()) << n;
    // For d = 0 and even n, rho'(1) = 0.
    for (unsigned int n = 2; n <= 12; n += 2)
      EXPECT_FALSE(Scheme(n, 0).is_zero_stable()) << n;
  }

  TEST(Scheme, ExplainsARefusal)
  {
    const auto refusal_says = [](const std::string &name, const std::string &words) {
      EXPECT_THAT([&] { Scheme::parse(name).require_zero_stable(); },
                  ThrowsMessage<InputError>(HasSubstr(words)));
    };
    refusal_says("bdf7", "No pair of order 7");
    refusal_says("lbrfd(8,6)", "lbrfd(8,5) has the same order");
    refusal_says("lbrfd(4,0)", "not even consistent");
    refusal_says("lbrfd(3,6)", "d <= n");
    refusal_says("lbrfd(33,3)", "from 1 to 32");
    refusal_says("bdf0", "from 1 to 32");
    EXPECT_NO_THROW(Scheme(6, 3).require_zero_stable());
  }

  TEST(Scheme, ReadsNamesAsPeopleTypeThem)
  {
    EXPECT_EQ(Scheme::parse(" LBRFD ( 6,\t3 ) ").name(), "lbrfd(6,3)");
    for (const char *name : {"BDF4", "bdf 4", "BDF-4", "bdf(4)", "lbrfd(4,4)"})
      EXPECT_EQ(Scheme::parse(name).name(), "bdf4");
    for (const char *name : {"",
                             "bdf",
                             "bdf4x",
                             "bdf1 2",
                             "bdf2.5",
                             "bdf(4",
                             "bdf4294967300",
                             "lbrfd(6,3",
                             "lbrfd(6)",
                             "lbrfd(6,-3)",
                             "lbrfd(6,3,1)",
                             "euler"})
      EXPECT_THROW(Scheme::parse(name), InputError) << name;
  }
} // namespace lbrfd
