#include <lbrfd/mesh/gmsh/gmsh_mesh.h>

#include <ctime>
#include <random>

#include "../model/expect_input_error.h"
#include "grid.h"

using namespace lbrfd;
using msh::Position;
using testing::AllOf;
using testing::HasSubstr;
using testing::StartsWith;

namespace
{
  /// The error or the warnings.
  std::string
  verdict(const std::string &text, const unsigned int dim)
  {
    try
      {
        std::string all;
        for (const std::string &warning : parse_gmsh(text, "a.msh", dim).warnings)
          all += "warning: " + warning + '\n';
        return all;
      }
    catch (const InputError &error)
      {
        return std::string("error: ") + error.what();
      }
  }

  std::string
  verdict(const Grid &grid)
  {
    return verdict(grid.text(), grid.dim);
  }

  const auto is_seam =
    AllOf(StartsWith("warning: a.msh"), HasSubstr(" at ("), HasSubstr("not joined"));
  const auto is_hanging = AllOf(StartsWith("error: a.msh:"), HasSubstr("hanging node at ("));
  const auto is_overlap = AllOf(StartsWith("error: a.msh:"), HasSubstr(" overlaps "));

  /// A random kind of cell, and a map that grades, bends, stretches, turns, scales and moves it.
  class RandomMesh
  {
  public:
    explicit RandomMesh(const unsigned int seed)
      : generator(seed)
      , curved(seed / 6 % 2 == 1)
      , grid(1 + seed % 3, seed / 3 % 2 == 1, curved ? 2 : 1)
    {
    }

    /// Unlike the standard distributions, this is the same with every library.
    double
    uniform(const double low, const double high)
    {
      return low + (high - low) * std::ldexp(generator(), -32);
    }

    /// The lattice's first `dim` coordinates of a point.
    Position
    point(const double x, const double y, const double z) const
    {
      return {x, grid.dim > 1 ? y : 0, grid.dim > 2 ? z : 0};
    }

    std::string
    judge()
    {
      const unsigned int dim = grid.dim;
      const double ratio = uniform(1.01, curved ? 1.5 : 8), bend = curved ? uniform(0, 0.15) : 0;
      const double stretch = std::pow(10, uniform(-2, 0)), unit = std::pow(10, uniform(-9, 9));
      const double offset   = std::pow(10, uniform(-1, 6));
      const double angles[] = {uniform(0, 7), uniform(0, 7), uniform(0, 7)};
      const auto   map      = [&](Position x) {
        if (dim > 1)
          x = point(x[0] + bend * std::sin(x[1] + x[2]), x[1] + bend * std::sin(x[0]), x[2]);
        for (unsigned int d = 0; d < dim; ++d)
          x[d] = std::pow(ratio, x[d]) / (ratio - 1);
        x[0] *= curved ? 1 : stretch;
        for (unsigned int d = 0; d < dim * (dim - 1) / 2; ++d)
          {
            const double c = std::cos(angles[d]), s = std::sin(angles[d]);
            double      &a = x[d], &b = x[(d + 1) % 3];
            std::tie(a, b) = std::pair(c * a - s * b, s * a + c * b);
          }
        return msh::add({}, unit, msh::add(x, offset, point(1, -0.7, 0.3)));
      };
      return verdict(grid.text(map), dim);
    }

    std::mt19937 generator;
    const bool   curved;
    Grid         grid;
  };

  /// Runs a test on 20 meshes of each of the 12 kinds. --gtest_repeat goes on with new seeds.
  void
  for_random_meshes(const std::function<void(RandomMesh &)> &test)
  {
    static std::map<std::string, unsigned int> seeds;
    unsigned int &seed = seeds[testing::UnitTest::GetInstance()->current_test_info()->name()];
    for (const unsigned int end = seed + 240; seed < end; ++seed)
      {
        SCOPED_TRACE("seed " + std::to_string(seed));
        RandomMesh mesh(seed);
        test(mesh);
      }
  }
} // namespace

TEST(Conformity, NamesThePlaces)
{
  EXPECT_THAT(verdict(Grid(1, false).add({0}, 2).add({2}, 1, 1, 1)),
              AllOf(is_seam, HasSubstr("at (2, 0, 0)")));
  EXPECT_THAT(verdict(Grid(2, true).add({0}, 2).add({2}, 2, 1, 1)),
              AllOf(is_seam, HasSubstr("between (2, 0, 0) and (2, 2, 0)")));
  EXPECT_THAT(verdict(Grid(2, false).add({1e7}).add({1e7 + 1}, 2, 0.5)),
              AllOf(is_hanging, HasSubstr("(10000001, 0.5, 0)")));
  EXPECT_THAT(verdict(Grid(2, false).add({0}, 1, 4).add({1, 1}, 1, 0.01)),
              AllOf(is_overlap, HasSubstr("overlaps element 1 at (1")));
}

TEST(Conformity, FindsCubesWhoseDiagonalsDiffer)
{
  // The second cube is mirrored in y, so the nodes coincide and the triangles cross.
  const auto mirror = [](const Position &x) {
    return x[0] > 1 ? Position{x[0] - 2, 1 - x[1], x[2]} : x;
  };
  EXPECT_THAT(verdict(Grid(3, true).add({0}).add({3}).text(mirror), 3), is_seam);

  const std::string crossed =
    "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n6\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n5 0 0 "
    "1\n6 0 0 -1\n$EndNodes\n"
    "$Elements\n4\n1 4 0 1 2 3 5\n2 4 0 1 3 4 5\n3 4 0 1 2 4 6\n4 4 0 2 3 4 6\n$EndElements\n";
  EXPECT_THAT(verdict(crossed, 3), AllOf(StartsWith("error"), HasSubstr("does not match")));
}

TEST(Conformity, FindsARingThatWindsOverItself)
{
  for (const bool simplex : {false, true})
    {
      Grid strip(2, simplex);
      for (int i = 0; i < 12; ++i)
        strip.add({1. * i});
      const auto wound = [&](const double turns) {
        return verdict(strip.text([&](const Position &x) {
          const double angle = 2 * M_PI * turns * x[0] / 12;
          return Position{(3 + x[1]) * std::cos(angle), (3 + x[1]) * std::sin(angle)};
        }),
                       2);
      };
      EXPECT_EQ(wound(0.999), "");
      EXPECT_THAT(wound(1), is_seam);
      EXPECT_THAT(wound(1.001), is_overlap);
      EXPECT_THAT(wound(2), is_overlap);
    }
}

TEST(Conformity, HolesAndPinchesAreSound)
{
  for_random_meshes([](RandomMesh &mesh) {
    std::vector<std::string> &cells = mesh.grid.add({0}, 3).cells;
    for (std::size_t n = mesh.uniform(0, cells.size()); n > 0; --n)
      cells.erase(cells.begin() + mesh.generator() % cells.size());
    EXPECT_EQ(mesh.judge(), "");
  });
}

TEST(Conformity, ThinGapsAreSound)
{
  for_random_meshes([](RandomMesh &mesh) {
    mesh.grid.add({0}, 2).add({2 + 1. / 64}, 2, 1, 1);
    EXPECT_EQ(mesh.judge(), "");
  });
}

TEST(Conformity, BodiesMayTouchAtAPointOrAnEdge)
{
  for_random_meshes([](RandomMesh &mesh) {
    if (mesh.grid.dim == 1)
      return;
    mesh.grid.add({0}, 2).add(mesh.point(2, 2, 2 * (mesh.generator() % 2)), 2, 1, 1);
    EXPECT_EQ(mesh.judge(), "");
  });
}

TEST(Conformity, FindsEverySeam)
{
  for_random_meshes([](RandomMesh &mesh) {
    mesh.grid.add({0}, 2).add(mesh.point(2, mesh.generator() % 2, mesh.generator() % 2), 2, 1, 1);
    EXPECT_THAT(mesh.judge(), is_seam);
  });
}

TEST(Conformity, FindsEverySeamWhoseNodesDiffer)
{
  for_random_meshes([](RandomMesh &mesh) {
    mesh.grid.add({0}, 2).add(mesh.point(2, 0.125, 0.25), 2, 0.625, 1);
    if (mesh.curved)
      EXPECT_NE(mesh.judge(), "");
    else
      EXPECT_THAT(mesh.judge(), is_seam);
  });
}

TEST(Conformity, FindsFinerCellsOnTheArcOfAChord)
{
  const auto bent = [](const Position &x) {
    return Position{x[0] + 0.1 * x[1] * (1 - x[1]), x[1]};
  };
  EXPECT_THAT(verdict(Grid(2, false).add({0}).add({1}, 2, 0.5).text(bent), 2), is_seam);
}

TEST(Conformity, ASharpNotchIsSound)
{
  const auto opened = [](const Position &x) {
    return Position{x[0], x[1] > 1.5 ? x[1] - 1 + 1e-3 * x[0] : x[1]};
  };
  EXPECT_EQ(verdict(Grid(2, false).add({0}).add({0, 2}).text(opened), 2), "");
}

TEST(Conformity, FindsEveryHangingNode)
{
  for_random_meshes([](RandomMesh &mesh) {
    if (mesh.grid.dim == 1)
      return;
    mesh.grid.add({0}, 2).add(mesh.point(2, mesh.generator() % 2, 0), 2, 0.5);
    // Where the face is bent, the finer cells may lie off it, before or behind.
    if (mesh.curved)
      EXPECT_NE(mesh.judge(), "");
    else
      EXPECT_THAT(mesh.judge(), is_hanging);
  });
}

TEST(Conformity, FindsEveryOverlap)
{
  for_random_meshes([](RandomMesh &mesh) {
    const auto place = [&] { return std::floor(mesh.uniform(0, 1.9) * 16) / 16; };
    const auto lower = Position{place(), place(), place()};
    mesh.grid.add({0}, 2).add(
      mesh.point(lower[0], lower[1], lower[2]), 2, std::ldexp(1, -int(mesh.generator() % 6)), 1);
    EXPECT_THAT(mesh.judge(), is_overlap);
  });
}

TEST(Conformity, TimeGrowsAboutLinearly)
{
  // A comb of long oblique teeth: each tooth's box along the axes holds most of the others.
  const auto seconds = [](const int n) {
    Grid comb(2, true);
    for (int i = 0; i < n; ++i)
      comb.add({2. * i});
    const std::string  text  = comb.text([&](const Position &x) {
      return Position{x[0] + 2 * n * x[1], 2 * n * x[1]};
    });
    const std::clock_t start = std::clock();
    EXPECT_EQ(verdict(text, 2), "");
    return double(std::clock() - start) / CLOCKS_PER_SEC;
  };
  // Eight times the cells take about 10 times as long at n log n, and 64 times at n^2.
  EXPECT_LT(seconds(4000), 30 * seconds(500));
}
