#include <lbrfd/driver/input/variants.h>

#include "../model/expect_input_error.h"
#include "example.h"

using namespace lbrfd;
using testing::ElementsAre;

namespace
{
  /// The varied values of each run, as "a;b;".
  std::vector<std::string>
  runs(const std::vector<std::string> &assignments)
  {
    ParameterFile parameters = example();
    for (const std::string &assignment : assignments)
      parameters.set(assignment);

    std::vector<std::string> all;
    for (const Variant &variant : expand_lists(parameters))
      {
        all.emplace_back();
        for (const auto &[path, value] : variant.varied)
          {
            all.back() += value + ';';
            EXPECT_EQ(variant.parameters.get(path).text, value);
            EXPECT_EQ(variant.parameters.get(path).origin, "--set " + path);
          }
      }
    return all;
  }
} // namespace

TEST(Variants, NoListGivesOneRun)
{
  EXPECT_THAT(runs({"Equation/Initial value = x < 0 || x > 1", "Mesh/File = {old}/a.msh"}),
              ElementsAre(""));
}

TEST(Variants, StepsVaryFastestAndTheMeshSlowest)
{
  EXPECT_THAT(
    runs({"Time/Scheme={a|b}", "Time/Steps={1 | 2}", "Mesh/Cells={4|8}"}),
    ElementsAre("4;1;a;", "4;2;a;", "4;1;b;", "4;2;b;", "8;1;a;", "8;2;a;", "8;1;b;", "8;2;b;"));
}

TEST(Variants, DoubleBracesAdvanceTogether)
{
  EXPECT_THAT(runs({"Mesh/Cells={{4|8}}", "Space/Degree={1|2}", "Time/Steps={{10|20}}"}),
              ElementsAre("4;1;10;", "8;1;20;", "4;2;10;", "8;2;20;"));
}

TEST(Variants, ListsMayBePartOfAValue)
{
  EXPECT_THAT(runs({"Equation/Initial value={1|10}*({x||y|0})"}),
              ElementsAre("1*(x||y);", "1*(0);", "10*(x||y);", "10*(0);"));
}

TEST(Variants, RefusesBadLists)
{
  for (const std::string list : {"{1|2", "1|2}", "{{1|2}", "{1|{2|3}}"})
    expect_input_error([&] { runs({"Mesh/Cells=" + list}); }, {"--set Mesh/Cells", "do not match"});
  expect_input_error([] { runs({"Mesh/Cells={8,16}"}); }, {"separated by '|'"});
  expect_input_error(
    [] {
      runs({"Mesh/Cells={{1|2}}", "Time/Steps={{1|2|3}}"});
    },
    {"Mesh/Cells", "2 values", "Time/Steps has 3"});
  expect_input_error([] { runs({"Mesh/Cells={1|2|3|4}{1|2|3|4}{1|2|3|4}{1|2|3|4}{1|2|3|4}"}); },
                     {"1000 runs"});
}
