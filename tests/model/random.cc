#include <lbrfd/model/text/model_from_text.h>

#include "expect_input_error.h"
#include "fields.h"

using namespace lbrfd;

namespace
{
  /// On a box of 3 by 2 that is periodic in x.
  std::vector<FieldPointer>
  starts(const std::vector<Text> &entries)
  {
    ModelText text;
    text.has_named_fields = true;
    text.random           = {[] { return Extent{{{-1, 0, 0}, {2, 2, 0}}, 2, {0}}; }, 0.5};
    text.fields.clear();
    for (const Text &entry : entries)
      {
        FieldText &field    = text.fields.emplace_back();
        field.name          = "c" + std::to_string(text.fields.size());
        field.initial_value = entry;
      }
    std::vector<FieldPointer> functions;
    for (const ModelField &field : make_model(text, {}, 2).fields)
      functions.push_back(field.initial_value);
    return functions;
  }

  /// The mean of f(x, y) g(x + shift, y) over the box.
  double
  mean_product(const Field &f, const Field &g, const double shift = 0)
  {
    double sum = 0;
    for (int i = 0; i < 300; ++i)
      for (int j = 0; j < 200; ++j)
        {
          const double x = -1 + (i + 0.5) / 100, y = (j + 0.5) / 100;
          sum += f.value(at(x, y)) * g.value(at(x + shift, y));
        }
    return sum / 6e4;
  }
} // namespace

TEST(Random, IsSmoothBoundedAndPeriodicWithTheMeanZero)
{
  const FieldPointer f = starts({{"random(7, 0.1)", "a"}})[0], slope = f->derivative(Variable::x);
  EXPECT_NEAR(mean_product(*f, *constant_field(1)), 0, 1e-14);
  for (double x = -1, y = 0; x < 2; x += 0.013, y += 0.008)
    {
      ASSERT_LE(std::abs(f->value(at(x, y))), 1);
      ASSERT_NEAR(f->value(at(x + 3, y)), f->value(at(x, y)), 1e-12);
      ASSERT_NEAR(f->value(at(x, -y)), f->value(at(x, y)), 1e-12);
      ASSERT_NEAR(slope->value(at(x, y)),
                  (f->value(at(x + 1e-6, y)) - f->value(at(x - 1e-6, y))) / 2e-6,
                  1e-6);
    }
}

TEST(Random, VariesOverItsLength)
{
  const FieldPointer f        = starts({{"random(7, 0.1)", "a"}})[0];
  const double       variance = mean_product(*f, *f);

  // The squares of the quintic B-splines add up to 0.394 in each direction, and the coefficients have 1/3.
  EXPECT_NEAR(variance, 0.394 * 0.394 / 3, 0.008);
  EXPECT_GT(mean_product(*f, *f, 0.01), 0.95 * variance);
  EXPECT_LT(std::abs(mean_product(*f, *f, 0.2)), 0.12 * variance);
}

TEST(Random, IsIndependentOnlyForFieldsThatShareTheEntry)
{
  const auto   f        = starts({{"random(1, 0.1)", "shared"},
                                  {"random(1, 0.1)", "shared"},
                                  {"random(1, 0.1)", "own"},
                                  {"random(2, 0.1)", "other"}});
  const double variance = mean_product(*f[0], *f[0]);
  EXPECT_LT(std::abs(mean_product(*f[0], *f[1])), 0.12 * variance);
  EXPECT_EQ(mean_product(*f[0], *f[2]), variance);
  EXPECT_LT(std::abs(mean_product(*f[0], *f[3])), 0.12 * variance);
}

TEST(Random, NeedsConstantArguments)
{
  expect_input_error([] { starts({{"random(1, 0)", "a"}}); }, {"the length must be positive"});
  expect_input_error([] { starts({{"random(1, x)", "a"}}); }, {"must be a constant"});
}
