#include <lbrfd/output/report/escape.h>
#include <lbrfd/output/report/text.h>

#include <gtest/gtest.h>
#include <nlohmann/json.hpp>

#include <random>

namespace lbrfd
{
  TEST(Escape, Xml)
  {
    EXPECT_EQ(escape_xml("<a b='c'>\"&amp;"), "&lt;a b=&#39;c&#39;&gt;&quot;&amp;amp;");
    EXPECT_EQ(escape_xml("2\u03C0\x01\xE9x"), "2\u03C0 \uFFFDx");
  }

  TEST(Escape, CsvKeepsNumbersAndDisarmsFormulas)
  {
    for (const char *plain : {"-1.5e-3", "-2", "bdf2", "exp(-t)", ""})
      EXPECT_EQ(escape_csv(plain), plain);
    for (const std::string formula : {"=1+1", "-x^2", "+A1", "@SUM(A1)", " =1", "-1+2", "-inf"})
      EXPECT_EQ(escape_csv(formula), "'" + formula);
    EXPECT_EQ(escape_csv("\t=1"), "' =1");
    EXPECT_EQ(escape_csv("lbrfd(6,3)"), "\"lbrfd(6,3)\"");
    EXPECT_EQ(escape_csv("a\"b\nc"), "\"a\"\"b c\"");
  }

  TEST(Escape, Latex)
  {
    EXPECT_EQ(escape_latex("\\input{a_b} 5% $&#"),
              "\\textbackslash{}input\\{a\\_b\\} 5\\% \\$\\&\\#");
    EXPECT_EQ(escape_latex("[k^2*\u03C0"), "{[}k\\textasciicircum{}2{*}$\\pi$");
  }

  TEST(Escape, ShortensWholeCharacters)
  {
    EXPECT_EQ(report::shortened("\u03C0\u03C0\u03C0\u03C0", 3), "\u03C0\u03C0\u2026");
    EXPECT_EQ(report::shortened("\u03C0\u03C0\u03C0", 3), "\u03C0\u03C0\u03C0");
  }

  // A plain dump() throws on invalid UTF-8, which makes it an independent judge.
  TEST(Escape, RandomBytesBecomeValidText)
  {
    std::mt19937 generator(1);
    for (unsigned int trial = 0; trial < 2000; ++trial)
      {
        std::string bytes(generator() % 12, ' ');
        for (char &byte : bytes)
          byte = static_cast<char>(generator());
        const std::string xml = escape_xml(bytes);
        EXPECT_NO_THROW(nlohmann::json(xml).dump());
        EXPECT_EQ(xml.find_first_of(std::string("<>\"'\n\x1b\0", 7)), std::string::npos);
        EXPECT_TRUE(nlohmann::json::accept(dump_json({{bytes, bytes}})));
      }
  }
} // namespace lbrfd
