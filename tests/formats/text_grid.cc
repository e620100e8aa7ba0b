#include <lbrfd/data/formats/grid.h>
#include <lbrfd/exceptions.h>

#include <boost/algorithm/string/join.hpp>
#include <gmock/gmock.h>

#include <random>

namespace
{
  using namespace lbrfd::formats;
  using testing::ElementsAre;
  using testing::HasSubstr;

  std::string
  refusal(const std::string &text)
  {
    try
      {
        read_grid(text, "a.csv", 2);
        return "it was read";
      }
    catch (const lbrfd::InputError &error)
      {
        return error.what();
      }
  }

  TEST(TextGrid, ReadsAnyMixtureOfHabits)
  {
    std::mt19937 random(1);
    const auto   pick = [&](const std::vector<std::string> &choices) {
      return choices[random() % choices.size()];
    };
    for (unsigned int trial = 0; trial < 3000; ++trial)
      {
        const std::size_t nx = 3 + random() % 4, ny = 2 + random() % 4;
        const std::string separator = pick({",", ", ", ";", "; ", "\t", " ", "   ", "|"}),
                          end = pick({"\n", "\r\n", "\r"}), quote = pick({"", "", "\""}),
                          point = separator[0] == ',' && quote.empty() ? "." : pick({".", ","}),
                          tail  = pick({"", "", separator, " # a remark"});
        std::string text        = pick({"", "\xef\xbb\xbf"});
        for (unsigned int n = random() % 4; n > 0; --n)
          text += pick({"",
                        "Height map 7",
                        "# 1 2 3",
                        "Width" + separator + "256",
                        "Date: 01.02.2024",
                        boost::join(std::vector<std::string>{"a", "b", "c"}, separator),
                        separator + separator})
                    .append(end);

        std::vector<double> values;
        for (std::size_t j = 0; j < ny; ++j)
          {
            for (std::size_t i = 0; i < nx; ++i)
              {
                const std::string whole = std::to_string(random() % 300),
                                  part = pick({"5", "25", "125"}), sign = pick({"", "-", "+"}),
                                  power = pick({"", "", "e-3", "E+02"});
                values.push_back(std::stod(
                  std::string(sign).append(whole).append(".").append(part).append(power)));
                for (const std::string &piece :
                     {i > 0 ? separator : "", quote, sign, whole, point, part, power, quote})
                  text += piece;
              }
            text += tail + end;
            text += pick({"", "", "", end, separator + end});
          }
        text += pick({"", "End of data"});

        const Grid grid = read_grid(text, "a.csv", 2);
        ASSERT_THAT(grid.size, ElementsAre(nx, ny, 1)) << text;
        ASSERT_EQ(grid.values, values) << text;
      }
  }

  TEST(TextGrid, LeavesOutLabels)
  {
    for (const char *text : {",0,1\n0,5,6\n1,7,8\n",
                             "\"\",\"V1\",\"V2\"\n\"1\",5,6\n\"2\",7,8\n",
                             "name;a;b\nfirst;5;6\nsecond;7;8\n",
                             ";;\n;5;6\n;7;8\n",
                             "a;b\n-;-\n5;6\n7;8\n"})
      EXPECT_THAT(read_grid(text, "a.csv", 2).values, ElementsAre(5, 6, 7, 8)) << text;
  }

  TEST(TextGrid, TellsOfWhatItHasToGuess)
  {
    const Grid column = read_grid("1,5\n2,25\n", "a.csv", 1);
    EXPECT_THAT(column.values, ElementsAre(1.5, 2.25));
    EXPECT_THAT(column.warnings, ElementsAre(HasSubstr("decimal commas")));
    EXPECT_THAT(read_grid("1,5\n2,25\n", "a.csv", 2).values, ElementsAre(1, 5, 2, 25));
    EXPECT_THAT(read_grid("0,1,2\n0.5,0.1,0.7\n", "a.csv", 2).warnings,
                ElementsAre(HasSubstr("a.csv:1: this row is read as data")));
    std::string list = "x y z\n";
    for (unsigned int point = 0; point < 9; ++point)
      list.append(std::to_string(point % 3))
        .append(" ")
        .append(std::to_string(point / 3))
        .append(" 7\n");
    EXPECT_THAT(read_grid(list, "a.xyz", 2).warnings, ElementsAre(HasSubstr("x, y and value")));
  }

  TEST(TextGrid, NamesThePlaceOfAFault)
  {
    EXPECT_THAT(refusal("1 2 3\n4 5 6\n7 8"), HasSubstr("a.csv:3: this row has 2 columns"));
    EXPECT_THAT(refusal("1 2 3\n4 5 6 0\n7 8 9"), HasSubstr("a.csv:2: this row has 4 columns"));
    EXPECT_THAT(refusal("3 2\n1 2 3\n4 5 6"), HasSubstr("a.csv:1: this row has 2 columns"));
    EXPECT_THAT(refusal("1;;3\n4;5;6"), HasSubstr("a.csv:1: column 2 is empty"));
    EXPECT_THAT(refusal("l;2;3\n4;5;6"), HasSubstr("a.csv:1: column 1 has 'l'"));
    EXPECT_THAT(refusal("1;2;3\n#N/A;#N/A;#N/A"), HasSubstr("a.csv:2: column 1 has '#N/A'"));
    EXPECT_THAT(refusal("nan nan\n1 2\n3 4"), HasSubstr("a.csv:1: column 1 has 'nan'"));
    EXPECT_THAT(refusal("1 2\n3 1e999"), HasSubstr("a.csv:2: column 2"));
    EXPECT_THAT(refusal("1 2\nsecond scan\n3 4"), HasSubstr("a.csv:2: column 1 has 'second'"));
    EXPECT_THAT(refusal("1,234;0.5\n2;3"), HasSubstr("both points and commas"));
  }
} // namespace
