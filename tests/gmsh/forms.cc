#include <lbrfd/mesh/gmsh/gmsh_mesh.h>

#include <gmock/gmock.h>

#include <bitset>
#include <cmath>
#include <set>

using namespace lbrfd;
using testing::ElementsAre;
using testing::HasSubstr;

namespace
{
  using Position = std::array<double, 3>;

  GmshMesh
  load(const std::string &name, const unsigned int dim)
  {
    return read_gmsh(LBRFD_SOURCE_DIR "/tests/gmsh/meshes/" + name + ".msh", dim);
  }

  double
  distance(const Position &a, const Position &b)
  {
    return std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
  }

  /// The Jacobian at the first vertex: dim! times a simplex's measure, or a parallelepiped's.
  double
  jacobian(const GmshMesh &mesh, const GmshMesh::Cell &cell, const unsigned int dim)
  {
    double m[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    for (unsigned int i = 0; i < dim; ++i)
      for (unsigned int j = 0; j < dim; ++j)
        m[i][j] = mesh.vertices[cell.vertices[mesh.simplex ? i + 1 : 1 << i]][j] -
                  mesh.vertices[cell.vertices[0]][j];
    double sum = 0;
    for (unsigned int j = 0; j < 3; ++j)
      sum +=
        m[0][j] * (m[1][(j + 1) % 3] * m[2][(j + 2) % 3] - m[1][(j + 2) % 3] * m[2][(j + 1) % 3]);
    return sum;
  }

  /// Checks the cells and the sides of a unit interval, square or cube.
  void
  expect_unit_box(const GmshMesh &mesh, const unsigned int dim)
  {
    double measure = 0;
    for (const GmshMesh::Cell &cell : mesh.cells)
      {
        // The mean of the Jacobians at the corners is the measure of an extruded quadrilateral.
        const unsigned int n_corners = mesh.simplex ? 1 : cell.vertices.size();
        for (unsigned int corner = 0; corner < n_corners; ++corner)
          {
            GmshMesh::Cell mirrored = cell;
            for (unsigned int v = 0; v < cell.vertices.size(); ++v)
              mirrored.vertices[v] = cell.vertices[v ^ corner];
            const double value =
              std::pow(-1, std::bitset<3>(corner).count()) * jacobian(mesh, mirrored, dim);
            EXPECT_GT(value, 0);
            measure += value / n_corners;
          }
      }
    EXPECT_NEAR(measure, mesh.simplex ? std::tgamma(dim + 1) : 1, 1e-13);

    const char *const sides[] = {"left", "right", "bottom", "top", "back", "front"};
    ASSERT_EQ(mesh.group_names.size(), 2 * dim);
    for (const GmshMesh::Face &face : mesh.faces)
      {
        const int side = face.groups.at(0) - 11;
        EXPECT_EQ(mesh.group_names.at(face.groups[0]), sides[side]);
        for (const unsigned int v : face.vertices)
          EXPECT_EQ(mesh.vertices[v][side / 2], side % 2);
      }
  }

  void
  expect_same_cells(const GmshMesh &mesh, const GmshMesh &reference)
  {
    ASSERT_EQ(mesh.vertices.size(), reference.vertices.size());
    for (std::size_t v = 0; v < mesh.vertices.size(); ++v)
      ASSERT_LT(distance(mesh.vertices[v], reference.vertices[v]), 1e-11);
    ASSERT_EQ(mesh.cells.size(), reference.cells.size());
    for (std::size_t c = 0; c < mesh.cells.size(); ++c)
      {
        ASSERT_EQ(mesh.cells[c].vertices, reference.cells[c].vertices);
        ASSERT_EQ(mesh.cells[c].nodes.size(), reference.cells[c].nodes.size());
      }
    ASSERT_EQ(mesh.faces.size(), reference.faces.size());
    for (std::size_t f = 0; f < mesh.faces.size(); ++f)
      ASSERT_EQ(mesh.faces[f].vertices, reference.faces[f].vertices);
  }

  /// Where the nodes of a straight cell would be.
  std::vector<Position>
  straight_nodes(const GmshMesh &mesh, const GmshMesh::Cell &cell, const unsigned int dim)
  {
    std::vector<Position> nodes;
    const auto            middle = [](const Position &a, const Position &b) {
      return Position{(a[0] + b[0]) / 2, (a[1] + b[1]) / 2, (a[2] + b[2]) / 2};
    };
    for (const unsigned int v : cell.vertices)
      nodes.push_back(mesh.vertices[v]);
    if (mesh.simplex)
      for (unsigned int i = 0; i < dim; ++i)
        for (unsigned int j = i + 1; j <= dim; ++j)
          nodes.push_back(middle(nodes[i], nodes[j]));
    else
      for (unsigned int d = 0, layer = 1; d < dim; ++d, layer *= 3)
        for (std::size_t start = 0; start < nodes.size(); start += 3 * layer)
          for (std::size_t i = 0; i < layer; ++i)
            nodes.insert(nodes.begin() + start + layer + i,
                         middle(nodes[start + i], nodes[start + layer + 2 * i]));
    return nodes;
  }
} // namespace

TEST(Gmsh, EveryFormatGivesTheSameMesh)
{
  const std::tuple<std::string, unsigned int, std::size_t> geometries[] = {
    {"square-triangles", 2, 66},
    {"square-quads", 2, 58},
    {"cube-tetrahedra", 3, 107},
    {"cube-hexahedra", 3, 12}};
  for (const auto &[name, dim, n_cells] : geometries)
    for (const char *format : {"-41", "-41-binary", "-22", "-22-binary"})
      {
        SCOPED_TRACE(name + format);
        const GmshMesh mesh = load(name + format, dim);
        EXPECT_EQ(mesh.cells.size(), n_cells);
        EXPECT_THAT(mesh.warnings, ElementsAre());
        expect_unit_box(mesh, dim);
        expect_same_cells(mesh, load(name + "-41", dim));
      }
}

TEST(Gmsh, EveryFormOfTheSquareGivesTheSameCells)
{
  for (const std::string name : {"square-triangles", "square-quads"})
    for (const char *form :
         {"-clockwise", "-no-groups", "-raised", "-extras-41", "-extras-22", "-order-2"})
      {
        SCOPED_TRACE(name + form);
        expect_same_cells(load(name + form, 2), load(name + "-41", 2));
      }
  for (const std::string form : {"partitioned", "save-all-22", "order-3"})
    expect_same_cells(load("square-triangles-" + form, 2), load("square-triangles-41", 2));
  expect_unit_box(load("square-triangles-partitioned", 2), 2);
  EXPECT_THAT(load("square-triangles-order-3", 2).warnings, ElementsAre(HasSubstr("straightened")));
}

TEST(Gmsh, ReadsAnInterval)
{
  expect_unit_box(load("interval-41", 1), 1);
  expect_same_cells(load("interval-22", 1), load("interval-41", 1));
  EXPECT_EQ(load("interval-22", 1).faces.size(), 2U);
}

TEST(Gmsh, FacesKeepAllTheirGroups)
{
  const auto groups = [](const GmshMesh &mesh) {
    std::set<std::vector<int>> all;
    for (const GmshMesh::Face &face : mesh.faces)
      all.insert(face.groups);
    return all;
  };
  for (const char *name : {"square-quads-extras-41", "square-quads-extras-22"})
    {
      const GmshMesh mesh = load(name, 2);
      EXPECT_EQ(groups(mesh), (std::set<std::vector<int>>{{11}, {12, 23}, {13}, {14, 23}}));
      EXPECT_EQ(mesh.group_names.at(23), "Outer Wall");
      EXPECT_THAT(mesh.warnings, ElementsAre(HasSubstr("'weld' has no face on the boundary")));
    }
  for (const char *name : {"square-triangles-no-groups", "square-triangles-save-all-22"})
    {
      EXPECT_EQ(groups(load(name, 2)), (std::set<std::vector<int>>{{1}, {2}, {3}, {4}}));
      EXPECT_THAT(load(name, 2).group_names, ElementsAre());
    }
  EXPECT_THAT(load("square-triangles-save-all-22", 2).warnings,
              ElementsAre(HasSubstr("-save_all")));
}

TEST(Gmsh, CurvedNodesFollowTheVertices)
{
  const std::pair<const char *, unsigned int> meshes[] = {{"disc-triangles", 2},
                                                          {"disc-quads", 2},
                                                          {"disc-quads-8-nodes", 2},
                                                          {"bend-tetrahedra", 3},
                                                          {"bend-hexahedra", 3},
                                                          {"bend-hexahedra-20-nodes", 3}};
  for (const auto &[name, dim] : meshes)
    {
      const GmshMesh mesh  = load(name, dim);
      double         bulge = 0;
      for (const GmshMesh::Cell &cell : mesh.cells)
        if (!cell.nodes.empty())
          {
            const std::vector<Position> straight = straight_nodes(mesh, cell, dim);
            ASSERT_EQ(cell.nodes.size(), straight.size()) << name;
            for (std::size_t n = 0; n < straight.size(); ++n)
              bulge = std::max(bulge, distance(cell.nodes[n], straight[n]));
          }
      // The longest arc's sagitta: 14 make the disc's rim; the bend's span up to 45 degrees.
      if (dim == 2)
        EXPECT_NEAR(bulge, 1 - std::cos(M_PI / 14), 1e-9) << name;
      else
        EXPECT_THAT(bulge,
                    testing::AllOf(testing::Gt(0.05), testing::Lt(1.001 - std::cos(M_PI / 8))))
          << name;
    }
}

TEST(Gmsh, CompletesTwentyNodeHexahedra)
{
  // The bend is linear in r and z, so the 20 nodes determine the other seven.
  const GmshMesh full = load("bend-hexahedra", 3), completed = load("bend-hexahedra-20-nodes", 3);
  ASSERT_EQ(completed.cells.size(), 3U);
  for (unsigned int c = 0; c < 3; ++c)
    for (unsigned int n = 0; n < 27; ++n)
      EXPECT_LT(distance(completed.cells[c].nodes.at(n), full.cells[c].nodes.at(n)), 1e-7);
}
