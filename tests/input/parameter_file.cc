#include <lbrfd/driver/input/choice.h>

#include <unistd.h>

#include <fstream>
#include <random>

#include "../model/expect_input_error.h"
#include "example.h"

using namespace lbrfd;
using testing::ElementsAre;
using testing::HasSubstr;
namespace fs = std::filesystem;

namespace
{
  const char *const clean = "set Dimension = 3\n"
                            "subsection Equation\n  set Initial value = sin(x) + π\nend\n"
                            "subsection Boundary left, Outer Wall\n  set Type = no flux\nend\n";

  void
  expect_refused(const std::string &text, const std::initializer_list<std::string> parts)
  {
    expect_input_error([&] { example(text); }, parts);
  }

  /// Each code unit as `width` bytes.
  std::string
  widened(const std::u16string &text, const unsigned int width, const bool big_endian)
  {
    std::string bytes;
    for (const std::uint32_t c : text)
      for (unsigned int b = 0; b < width; ++b)
        bytes += static_cast<char>(c >> 8 * (big_endian ? width - 1 - b : b));
    return bytes;
  }

  class Files : public testing::Test
  {
  protected:
    ~Files() override
    {
      fs::remove_all(folder);
    }

    fs::path
    write(const std::string &name, const std::string &text) const
    {
      fs::create_directories((folder / name).parent_path());
      std::ofstream(folder / name) << text;
      return folder / name;
    }

    const fs::path folder = fs::temp_directory_path() / ("lbrfd-input-" + std::to_string(getpid()));
    ParameterFile  parameters = example();
  };
} // namespace

TEST(ParameterFile, GivesValuesWithTheirOrigin)
{
  const ParameterFile parameters = example(clean);
  EXPECT_EQ(parameters.get("Equation/Initial value").text, "sin(x) + π");
  EXPECT_EQ(parameters.get("Equation/Initial value").origin, "case.prm:3: Equation/Initial value");
  EXPECT_FALSE(parameters.get("Dimension").is_default);
  EXPECT_TRUE(parameters.get("Time/Steps").is_default);
  EXPECT_EQ(parameters.get("Time/Steps").text, "10");
  EXPECT_THAT(parameters.labels("Boundary"), ElementsAre("left, Outer Wall"));
  EXPECT_EQ(parameters.get("Boundary left, Outer Wall/Type").text, "no flux");
  EXPECT_THAT(example("subsection boundary\nend").labels("Boundary"), ElementsAre("all"));
}

TEST(ParameterFile, AFieldHoldsItsOwnBoundariesAndPrintsOnlyWhatWasGiven)
{
  const std::string text =
    "subsection Field a, b\n  set Initial value = 1\n  subsection Boundary in/out\n"
    "    set Type = fixed\n  end\n  subsection Boundary top\n  end\nend\n";
  ParameterFile parameters = example(text);
  EXPECT_THAT(parameters.labels("Field a, b/Boundary"), ElementsAre("in/out", "top"));
  EXPECT_EQ(parameters.get("Field a, b/Boundary in/out/Type").origin,
            "case.prm:4: Field a, b/Boundary in/out/Type");
  EXPECT_THAT(parameters.print(false),
              HasSubstr("subsection Equation\nend\n\n" + text + "\nsubsection Space"));

  parameters.set("field c/boundary left/type=fixed");
  EXPECT_THAT(parameters.labels("Field"), ElementsAre("a, b", "c"));
  EXPECT_TRUE(parameters.labels("Boundary").empty());
  expect_refused("subsection Field a\nsubsection Time\nend",
                 {"case.prm:2", "starts within 'Field a'"});
  expect_refused("subsection Field a\nsubsection Field b\nend",
                 {"case.prm:2", "starts within 'Field a'"});
}

TEST(ParameterFile, ReadsAnUntidyFileLikeACleanOne)
{
  const std::string untidy =
    "\ufeff# caf\xe9 \\\r\n\tSET\tdimension=3 # it's \"3\"\r\n\r\n"
    "Subsection\u00a0 equation\rset initial_Value = 'sin(x) \\ # first\n # more\n   + π'\nEND\n"
    "subsection BOUNDARY left ,\"Outer  Wall\"\nset\u00a0type = “no flux”\nend";
  EXPECT_EQ(example(untidy).entries(), example(clean).entries());
}

TEST(ParameterFile, ReadsWideEncodings)
{
  const std::u16string text = u"subsection Mesh\r\nset File = é→.msh\r\nend";
  for (const bool big_endian : {false, true})
    for (const std::string &bytes :
         {widened(u'\ufeff' + text, 2, big_endian), widened(u'\ufeff' + text, 4, big_endian)})
      EXPECT_EQ(example(bytes).get("Mesh/File").text, "é→.msh");
  expect_refused(widened(text, 2, false), {"case.prm", "not a text file"});
}

TEST(ParameterFile, NamesTheLineAndTheCause)
{
  expect_refused("subsection Space\nset Degre = 2\nend",
                 {"case.prm:2", "'Degre'", "nearest is 'Degree'"});
  expect_refused("subsection Time\nset Degree = 2\nend",
                 {"case.prm:2", "'Degree' in subsection 'Space'"});
  expect_refused("subsection Time\nset Dimension = 2\nend", {"'Dimension' at the top level"});
  expect_refused("subsection Boundry left\nend", {"case.prm:1", "nearest is 'Boundary'"});
  expect_refused("set Dimension = 1\n\nset dimension = 1", {"case.prm:3", "twice", "case.prm:1"});
  expect_refused("subsection Time\nset Steps=1\nend\nsubsection Time\nset Steps=2\nend",
                 {"case.prm:5", "case.prm:2"});
  expect_refused("\nsubsection Time\nsubsection Space\nend",
                 {"case.prm:3", "case.prm:2", "no 'end'"});
  expect_refused("subsection Time\nset Steps = 1\n", {"case.prm:1", "no 'end'", "line 2"});
  expect_refused("end", {"closes no subsection"});
  expect_refused("Dimension = 2", {"expected 'set Key = value'"});
  expect_refused("set Dimension 2", {"'=' is missing"});
  expect_refused("set Dimension = \\", {"the file ends"});
  expect_refused(std::string("set\0", 4), {"not a text file"});
  expect_refused(std::string(2 << 20, '#'), {"1 MiB"});
}

TEST(ParameterFile, CommandLineOverridesTheFile)
{
  ParameterFile parameters = example();
  parameters.set("dimension = 1");
  parameters.read_text(clean, "case.prm");
  parameters.set("boundary LEFT,outer wall/type=clamped");
  parameters.set("Boundary in/out/Type=x == 1");
  EXPECT_EQ(parameters.get("Dimension").text, "1");
  EXPECT_EQ(parameters.get("Dimension").origin, "--set Dimension");
  EXPECT_THAT(parameters.labels("Boundary"), ElementsAre("left, Outer Wall", "in/out"));
  EXPECT_EQ(parameters.get("Boundary left, Outer Wall/Type").text, "clamped");
  EXPECT_EQ(parameters.get("Boundary in/out/Type").text, "x == 1");
  expect_input_error([&] { parameters.set("Steps=3"); }, {"--set", "in subsection 'Time'"});
  expect_input_error([&] { parameters.set("Time/Steps"); }, {"Section/Key=value"});
}

TEST(ParameterFile, PrintsDefaultsAndDescriptions)
{
  EXPECT_THAT(example().print(false),
              HasSubstr("\nsubsection Mesh\n  set Cells = 8\n  set File  =\nend\n"));
  EXPECT_THAT(
    example().print(true),
    HasSubstr(
      "subsection Mesh\n  # Cells in each direction.\n  set Cells = 8\n\n  # A Gmsh file.\n"));
  EXPECT_THAT(example().print(true), HasSubstr("subsection Boundary all\n  set Type = clamped\n"));
}

TEST(ParameterFile, AnyValueReadsBack)
{
  std::mt19937 generator(1);
  for (int trial = 0; trial < 1000; ++trial)
    {
      std::string value;
      for (unsigned int n = generator() % 7; n > 0; --n)
        value += "a #\\\"'="[generator() % 7];
      ParameterFile parameters = example(clean);
      parameters.replace("Time/Scheme", value);
      ASSERT_EQ(example(parameters.print(trial % 2 == 0)).entries(), parameters.entries()) << value;
    }
}

TEST_F(Files, IncludesAndPathsAreRelativeToTheirFile)
{
  write("base/steps.prm", "set Steps = 7");
  write("base/base.prm",
        "set Dimension = 1\nsubsection Mesh\nset File = \"a #1.msh\"\nend\nsubsection "
        "Time\ninclude steps.prm\nend");
  parameters.read(write("case.prm", "include base/base.prm\nset Dimension = 3"));
  EXPECT_EQ(parameters.get("Dimension").text, "3");
  EXPECT_EQ(parameters.get("Time/Steps").text, "7");
  EXPECT_EQ(parameters.get("Mesh/File").directory, folder / "base");
  EXPECT_EQ(example(parameters.print(false)).get("Mesh/File").text, folder / "base/a #1.msh");

  parameters.read(write("list.prm", "subsection Mesh\nset File = {a|/b}.msh\nend"));
  EXPECT_EQ(example(parameters.print(false)).get("Mesh/File").text,
            "{" + folder.string() + "/a | /b}.msh");
}

TEST_F(Files, UnreadableFilesAreNamed)
{
  expect_input_error([&] { parameters.read(write("loop.prm", "include loop.prm")); },
                     {"loop.prm:1", "include itself"});
  expect_input_error([&] { parameters.read(write("a.prm", "\ninclude b.prm")); },
                     {"a.prm:2", "b.prm: No such file"});
  expect_input_error([&] { parameters.read(folder); }, {"Is a directory"});
}

TEST(Choice, IgnoresCaseAndSpacing)
{
  const auto choose = [](const char *text) {
    return parse_choice({text, "Type", false, {}}, {{"clamped"}, {"simply supported", "hinged"}});
  };
  EXPECT_EQ(choose("Clamped"), 0U);
  EXPECT_EQ(choose("Simply_Supported"), 1U);
  EXPECT_EQ(choose("HINGED"), 1U);
  expect_input_error(
    [&] { choose("hinge"); },
    {"Type: 'hinge' is not one of: clamped, simply supported; the nearest is 'hinged'"});
}
