#include <lbrfd/mesh/gmsh/gmsh_mesh.h>

#include "../model/expect_input_error.h"
#include "grid.h"

using namespace lbrfd;
using testing::AllOf;
using testing::ElementsAre;
using testing::EndsWith;
using testing::HasSubstr;

namespace
{
  /// The warnings for a unit square with the nodes 1 2 below 4 3, and these periodic links.
  std::vector<std::string>
  warnings(const std::vector<std::string> &links, const std::set<unsigned int> &directions = {})
  {
    std::string text =
      Grid(2, false).add({0}).text() + "$Periodic\n" + std::to_string(links.size()) + '\n';
    for (const std::string &link : links)
      text += link + '\n';
    return parse_gmsh(text + "$EndPeriodic\n", "a.msh", 2, directions).warnings;
  }

  const std::string in_x = "1 2 4\nAffine 1 0 0 1 0 1 0 0 0 0 1 0 0 0 0 1\n2\n2 1\n3 4",
                    in_y = "1 3 1\n2\n4 1\n3 2", turned = "1 4 1\n2\n1 1\n4 2";
} // namespace

TEST(Periodicity, NamesTheDirectionsThatAreMissing)
{
  EXPECT_THAT(warnings({in_x}),
              ElementsAre(AllOf(HasSubstr("(0, 1, 0) to that at (1, 1, 0)"),
                                EndsWith("set Mesh/Periodic = x"))));
  EXPECT_THAT(warnings({in_x, in_y}, {0}), ElementsAre(EndsWith("set Mesh/Periodic = x, y")));
  EXPECT_THAT(warnings({"0 2 1\n1\n2 1", "1 2 4\n0"}), ElementsAre(EndsWith("Periodic = x")));
}

TEST(Periodicity, IsSilentWhereNothingIsLost)
{
  EXPECT_THAT(warnings({in_x, in_y, "0 3 1\n1\n3 1"}, {0, 1}), ElementsAre());
  EXPECT_THAT(warnings({}), ElementsAre());
  EXPECT_THAT(warnings({"1 8 9\n1\n77 78"}), ElementsAre());
}

TEST(Periodicity, SaysThatARotationCannotBeJoined)
{
  EXPECT_THAT(warnings({turned}, {0, 1}), ElementsAre(HasSubstr("Mesh/Periodic can only join")));
}

TEST(OtherFormats, AreNamedWithTheirCommand)
{
  const std::array<std::string, 4> cases[] = {
    {"a.msh", "$NOD\n4\n", "old format 1", "gmsh a.msh -save -format msh41 -o a-gmsh.msh"},
    {"a b.msh", "$MeshFormat\n4 0 8\n", "old format 4", "gmsh 'a b.msh' -save"},
    {"a.vtk", "# vtk DataFile Version 2.0\n", "legacy VTK", "with: gmsh a.vtk -save"},
    {"a.vtk", "# vtk DataFile Version 5.1\n", "legacy VTK", "meshio convert -i vtk"},
    {"a.msh", " MeshVersionFormatted 2\n", "Medit", "cp a.msh a-copy.mesh && gmsh a-copy.mesh"},
    {"a.msh", "(0 \"grid\")\n(2 2)\n", "Fluent", "meshio convert -i ansys -o gmsh22 a.msh a-gmsh"},
    {"a.msh", "4 2 4\r\n0 0 4\r\n1 0 2\r\n", "FreeFEM", "savemesh"},
    {"a.mesh", "MFEM mesh v1.0\n", "MFEM", "PrintVTK"},
    {"a.txt", "** note\n*HEADING\n", "Abaqus", "-i abaqus"},
    {"a.MED", "\x89HDF\r\n", "Salome", "gmsh a.MED"},
    {"a.step", "ISO-10303-21;\n", "STEP geometry", "gmsh a.step -2"},
    {"a.dat", std::string(100000, ' ') + "1", "not a Gmsh mesh", "meshio convert"}};
  for (const auto &one : cases)
    expect_input_error([&] { parse_gmsh(one[1], one[0], 2); }, {one[0] + ':', one[2], one[3]});
}
