#include <lbrfd/mesh/gmsh/gmsh_mesh.h>

#include <boost/algorithm/string/case_conv.hpp>
#include <boost/algorithm/string/replace.hpp>

#include <fstream>
#include <random>

#include "../model/expect_input_error.h"

using namespace lbrfd;
using boost::replace_all_copy;
using boost::replace_first_copy;

namespace
{
  const std::string folder = LBRFD_SOURCE_DIR "/tests/gmsh/meshes/";

  std::string
  contents(const std::string &name)
  {
    std::ifstream stream(folder + name, std::ios::binary);
    return {std::istreambuf_iterator<char>(stream), {}};
  }

  /// A file with the unit square's corners, two more nodes, and elements from line 15 on.
  std::string
  with_elements(const std::vector<std::string> &elements)
  {
    std::string text = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n6\n"
                       "1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n5 0.25 0.25 0\n6 0.5 -1 0\n"
                       "$EndNodes\n$Elements\n" +
                       std::to_string(elements.size()) + '\n';
    for (const std::string &element : elements)
      text += element + '\n';
    return text + "$EndElements\n";
  }

  void
  expect_refused(const std::string                       &text,
                 const std::initializer_list<std::string> parts,
                 const unsigned int                       dim = 2)
  {
    expect_input_error([&] { parse_gmsh(text, "a.msh", dim); }, parts);
  }
} // namespace

TEST(Gmsh, EncodingCaseAndSpacingDoNotMatter)
{
  const std::string clean = contents("square-quads-41.msh");
  std::string       wide  = "\xff\xfe";
  for (const char c : clean)
    wide += {c, '\0'};

  const GmshMesh reference = parse_gmsh(clean, "a.msh", 2);
  for (const std::string &text : {wide,
                                  "\ufeff" + clean,
                                  replace_all_copy(clean, "\n", "\r\n"),
                                  replace_all_copy(clean, "\n", "\r"),
                                  replace_all_copy(clean, "\n", " \n\n  "),
                                  replace_all_copy(clean, " ", "\t\u00a0"),
                                  boost::to_lower_copy(clean),
                                  clean.substr(0, clean.size() - 1),
                                  clean + "$Notes\n$Nodes\n$EndNotes\n"})
    {
      const GmshMesh mesh = parse_gmsh(text, "a.msh", 2);
      EXPECT_EQ(mesh.vertices, reference.vertices);
      EXPECT_EQ(mesh.group_names, reference.group_names);
    }
  EXPECT_EQ(parse_gmsh(replace_first_copy(clean, "left", "ä"), "a.msh", 2).group_names.at(11), "ä");
}

TEST(Gmsh, NamesTheBadCell)
{
  expect_refused(with_elements({"7 2 0 1 5 3"}),
                 {"a.msh:15: triangle 7 at (0, 0, 0) is degenerate"});
  expect_refused(with_elements({"7 3 0 1 2 3 3"}), {"degenerate"});
  expect_refused(with_elements({"7 3 0 1 2 5 4"}), {"a.msh:15: quadrilateral 7", "not convex"});
  expect_refused(with_elements({"7 3 0 1 2 4 3"}), {"not convex"});
  expect_refused(with_elements({"7 3 0 1 2 4 3", "8 2 0 1 2 6"}),
                 {"a.msh:15: triangle 7", "overlaps"});
  expect_refused(with_elements({"7 2 0 1 2 3", "8 2 0 1 2 4"}), {"overlaps"});
  expect_refused(with_elements({"7 9 0 1 2 4 3 5 6"}), {"folds over"});
  expect_refused(with_elements({"7 2 0 1 2 9"}), {"a.msh:15: element 7 uses node 9"});
  expect_refused(with_elements({"7 6 0 1 2 3 4 5 6"}), {"a.msh:15", "prisms"});
}

TEST(Gmsh, ExplainsAnotherDimension)
{
  expect_refused(contents("cube-tetrahedra-41-binary.msh"),
                 {"a.msh, byte ", "is of dimension 3", "Dimension is 2"});
  expect_refused(contents("square-quads-41.msh"), {"is of dimension 2", "gmsh -3"}, 3);
  expect_refused(with_elements({"7 1 2 5 1 1 2"}), {"Physical Surface"});
  expect_refused(replace_first_copy(with_elements({"7 2 0 1 2 3"}), "1 1 0", "1 1 1"),
                 {"plane z = constant"});
  expect_refused(with_elements({"7 1 0 1 3"}), {"x axis"}, 1);
}

TEST(Gmsh, RefusesWhatIsNoMesh)
{
  const std::string good = with_elements({"7 2 0 1 2 3"});
  expect_refused(contents("square.geo"), {"a.msh:1", "Mesh it first"});
  expect_refused("", {"not a Gmsh mesh"});
  expect_refused(replace_first_copy(good, "2.2", "4"), {"a.msh:2", "2.2 and 4.1"});
  expect_refused(replace_first_copy(good, "\n6\n", "\n999999999999999\n"),
                 {"a.msh:5", "too short"});
  expect_refused(replace_first_copy(good, "0.25", "0,25"),
                 {"a.msh:10: expected a number, not '0,25'"});
  expect_refused(replace_first_copy(good, "0.25", "nan"), {"a.msh:10", "not finite"});
  expect_refused(replace_first_copy(good, "5 0.25", "4 0.25"), {"node 4 is defined twice"});
  expect_input_error([] { read_gmsh(folder + "none.msh", 2); }, {"none.msh: No such file"});
  expect_input_error([] { read_gmsh(folder, 2); }, {"Is a directory"});
}

TEST(Gmsh, WarnsOfCellsThatAreNotJoined)
{
  const std::string text =
    replace_first_copy(with_elements({"7 2 0 1 2 3", "8 2 0 5 3 4"}), "0.25 0.25", "0 0");
  EXPECT_THAT(parse_gmsh(text, "a.msh", 2).warnings,
              testing::ElementsAre(testing::HasSubstr("coincide")));
}

TEST(Gmsh, NoticesEveryTruncation)
{
  std::mt19937 generator(1);
  for (const std::string format : {"41", "41-binary", "22", "22-binary"})
    {
      const std::string whole = contents("square-triangles-" + format + ".msh");
      for (std::size_t size = 12; size + 1 < whole.size(); size += 1 + generator() % 16)
        expect_refused(whole.substr(0, size), {"a.msh", "truncated"});
    }
}
