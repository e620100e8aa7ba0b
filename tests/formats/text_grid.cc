#include <lbrfd/data/formats/grid.h>
#include <lbrfd/exceptions.h>

#include <boost/algorithm/string/join.hpp>
#include <boost/algorithm/string/replace.hpp>
#include <gmock/gmock.h>

#include <random>

namespace
{
  using namespace lbrfd::formats;
  using testing::ElementsAre;
  using testing::HasSubstr;

  std::string
  refusal(const std::string &text, const unsigned int dim = 2)
  {
    try
      {
        read_grid(text, "a.csv", dim);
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
                             "\"10\",\"25\"\n5,6\n7,8\n",
                             ";;\n;5;6\n;7;8\n",
                             "a;b\n-;-\n5;6\n7;8\n"})
      EXPECT_THAT(read_grid(text, "a.csv", 2).values, ElementsAre(5, 6, 7, 8)) << text;
  }

  /// A table as pandas, R or a spreadsheet writes it, with a real number in each cell.
  struct WrittenTable
  {
    explicit WrittenTable(std::mt19937 &random)
      : nx(3 + random() % 4)
      , ny(3 + random() % 3)
      , separator(",;\t "[random() % 4])
    {
      // The corner of the header, then its names, then those of the rows. @ stands for a count.
      const std::vector<std::array<const char *, 3>> writers = {
        {nullptr, nullptr, nullptr},   // NumPy
        {"", "@", "@"},                // pandas
        {nullptr, "@", nullptr},       // index=False
        {nullptr, nullptr, "@"},       // header=False
        {"", "@.5", "@0.0"},           // with coordinates
        {"y", "@.5", "@0.0"},          // pivoted
        {"\"\"", "\"V@\"", "\"@\""},   // R's write.csv
        {nullptr, "\"V@\"", "\"1@\""}, // write.table
        {nullptr, nullptr, "\"1@\""},  // col.names=FALSE
        {nullptr, "V@", "@"},          // quote=FALSE
        {"name", "c@", "r@"},          // spreadsheets
        {nullptr, "c@", nullptr},
        {nullptr, nullptr, "r@"}};
      const auto [corner, column_name, row_name] = writers[random() % writers.size()];
      const auto named = [](const std::string &pattern, const std::size_t i) {
        return boost::replace_all_copy(pattern, "@", std::to_string(i));
      };

      if (random() % 2 == 0)
        lines.push_back({"Survey"});
      if (column_name != nullptr)
        {
          std::vector<std::string> &header = lines.emplace_back();
          if (corner != nullptr)
            header.emplace_back(corner);
          for (std::size_t i = 0; i < nx; ++i)
            header.push_back(named(column_name, i));
        }
      const char sign = separator != ',' && random() % 2 == 0 ? ',' : '.';
      for (std::size_t j = 0; j < ny; ++j)
        {
          std::vector<std::string> &row = lines.emplace_back();
          if (row_name != nullptr)
            row.push_back(named(row_name, j));
          for (std::size_t i = 0; i < nx; ++i)
            {
              const unsigned int whole = random() % 1000;
              values.push_back(whole + 0.25);
              row.push_back(std::to_string(whole) + sign + "25");
            }
        }
    }

    std::string
    text() const
    {
      std::string result;
      for (const std::vector<std::string> &line : lines)
        result += boost::join(line, std::string(1, separator)) + '\n';
      return result;
    }

    const std::size_t                     nx, ny;
    const char                            separator;
    std::vector<std::vector<std::string>> lines;
    std::vector<double>                   values;
  };

  TEST(TextGrid, ReadsWhatProgramsWriteAndNamesAnyOneBadCell)
  {
    const std::vector<std::string> faults = {
      "", "x", "NA", "-", "1.O", "#WERT!", "#N/D", "#YOK", "#####", "\"1,200.5\""};
    std::mt19937 random(2);
    for (unsigned int trial = 0; trial < 1000; ++trial)
      {
        WrittenTable table(random);
        const Grid   grid = read_grid(table.text(), "a.csv", 2);
        ASSERT_THAT(grid.size, ElementsAre(table.nx, table.ny, 1)) << table.text();
        ASSERT_EQ(grid.values, table.values) << table.text();
        ASSERT_THAT(grid.warnings, ElementsAre()) << table.text();

        const std::size_t line = table.lines.size() - 1 - random() % table.ny;
        table.lines[line].rbegin()[random() % table.nx] = faults[random() % faults.size()];
        ASSERT_THAT(refusal(table.text()), HasSubstr("a.csv:" + std::to_string(line + 1) + ": "))
          << table.text();
      }
  }

  TEST(TextGrid, KeepsNumbersThatOnlyResembleLabels)
  {
    for (const char *text :
         {"0,1,2\n3,4,5\n6,7,8\n",
          "1,2,3\n2,9,4\n3,1,1\n",
          "1.125, 2.125, 3.125, \n4.125, 1.125, 5.125, \n9.125, 2.125, 6.125, \n",
          "Height map\n1 1 1\n2 2 2\n3 3 3\n",
          "Height map\n1 5 3\n4 8 6\n7 0 2\n",
          "\"1\",\"5\",\"3\"\n\"2\",\"8\",\"6\"\n\"3\",\"0\",\"2\"\n",
          "#a,0,1\n#1,2,3\n#####\n4,1,5\n9,2,6\n5,3,5\n"})
      EXPECT_THAT(read_grid(text, "a.csv", 2).size, ElementsAre(3, 3, 1)) << text;
  }

  TEST(TextGrid, ReadsOneColumn)
  {
    for (const char *text : {"Profile 7\nWidth: 256\nheight\n5\n6.5\n",
                             ",0\n0,5\n1,6.5\n",
                             "name,h\nfirst,5\nsecond,6.5\n",
                             "\"x\"\n\"1\" 5\n\"2\" 6.5\n",
                             "5\n6,5\n"})
      EXPECT_THAT(read_grid(text, "a.csv", 1).values, ElementsAre(5, 6.5)) << text;
    EXPECT_THAT(refusal("h\n1.O\n2\n3", 1), HasSubstr("a.csv:2: column 1 has '1.O'"));
    EXPECT_THAT(refusal("h\n1\n2\nx", 1), HasSubstr("a.csv:4: column 1 has 'x'"));
    EXPECT_THAT(refusal("h\n1\n\"\"\n2", 1), HasSubstr("a.csv:3: column 1 is empty"));
    EXPECT_THAT(refusal("name,h\nr1,x\nr2,3\nr3,4", 1), HasSubstr("a.csv:2: column 2 has 'x'"));
  }

  TEST(TextGrid, TellsOfWhatItHasToGuess)
  {
    const Grid column = read_grid("1,5\n2,25\n", "a.csv", 1);
    EXPECT_THAT(column.values, ElementsAre(1.5, 2.25));
    EXPECT_THAT(column.warnings, ElementsAre(HasSubstr("decimal commas")));
    EXPECT_THAT(read_grid("1,5\n2,25\n", "a.csv", 2).values, ElementsAre(1, 5, 2, 25));
    EXPECT_THAT(read_grid("0,1,2\n0.5,1,0.7\n", "a.csv", 2).warnings,
                ElementsAre(HasSubstr("a.csv:1: this row may be data")));
    EXPECT_THAT(read_grid("y,a\n0.1,5\n0.2,1\n0.3,4\n0.4,2\n", "a.csv", 2).warnings,
                ElementsAre(HasSubstr("If it holds coordinates")));
  }

  TEST(TextGrid, RefusesWhatHasTwoReadings)
  {
    EXPECT_THAT(refusal("r1,1,2\nr2,3,4\nTotal,4,6"), HasSubstr("a.csv:3: the row 'Total'"));
    EXPECT_THAT(refusal("0,1,2\n1,0,0\n1,1,0"), HasSubstr("a.csv:1: this row may be data"));
    EXPECT_THAT(refusal("n;a\n1;0,5\n2;0,1\n3;0,7"), HasSubstr("a.csv:2: column 1 may be data"));
    for (const char *text :
         {"\"1,200\",950\n980,\"1,050\"", "1,200\t1,950", "1,200;950", "1.200;950"})
      EXPECT_THAT(refusal(text), HasSubstr("may separate thousands")) << text;
    EXPECT_THAT(read_grid("1,250;2,500", "a.csv", 2).values, ElementsAre(1.25, 2.5));
    EXPECT_THAT(read_grid("1,250\t0,500", "a.csv", 2).values, ElementsAre(1.25, 0.5));

    std::string list = "x y z\n";
    for (unsigned int point = 0; point < 9; ++point)
      list.append(std::to_string(point % 3))
        .append(" ")
        .append(std::to_string(point / 3))
        .append(" 7\n");
    EXPECT_THAT(refusal(list), HasSubstr("a.csv:2: these rows are a list of x, y and value"));
  }

  TEST(TextGrid, LetsNoRowOrColumnVanish)
  {
    for (const auto &[text, words] : std::vector<std::pair<const char *, const char *>>{
           {"1;1;1\n#WERT!;9;9\n1;1;1", "2: column 1 has '#WERT!'"},
           {",,9,9\n1,1,1,1\n1,1,1,1", "1: column 1 is empty"},
           {",1,2\n3,4,5\n6,7,8", "1: column 1 is empty"},
           {",1,2,3\n4,5,6,7\n8,9,10,11\n12,13,14,15", "1: column 1 is empty"},
           {"name,a,b,c\nr1,,2.25,3\nr2,4,5,6\nr3,7,8,9", "2: column 2 is empty"},
           {"name,a,b,c\nr1,1,2,\"1,200.5\"\nr2,4,5,6\nr3,7,8,9", "2: column 4 has '1,200.5'"},
           {"name,a,b\nr1,,\nr2,4,5", "2: column 2 is empty"},
           {"name,a,b,c\nr1,1,2,3\nr2,4", "3: this row has 2 columns"},
           {"a,b,c\n,1,2\n,3,4", "2: column 1 is empty"},
           {"a,b,c\n1,2,\n3,4,", "2: column 3 is empty"},
           {"1\t\t3\n4\t5\t", "1: column 2 is empty"},
           {"10 20 30\n11 4 1 5\n12 9 2 6\n13 5 3 5", "1: this row has 3 columns"},
           {"1 2,3\n4,5,6\n7,8,9", "1: column 1 has '1 2'"},
           {"1,2,3\n4,5,6\n?,?,?", "3: column 1 has '?'"},
           {"1 200;2;3\n1 300;5;6", "1: column 1 has '1 200'"},
           {"ncols 3\nNODATA_value -9999\n1 2 3\n4 -9999 6", "4: column 2 has '-9999', which the"}})
      EXPECT_THAT(refusal(text), HasSubstr(std::string("a.csv:") + words)) << text;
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
