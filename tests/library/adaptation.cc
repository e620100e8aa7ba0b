#include <lbrfd/model/expression.h>
#include <lbrfd/space/dg_space.h>
#include <lbrfd/space/mesh_plan.h>
#include <lbrfd/space/transfer.h>

#include <gtest/gtest.h>

#include <random>

namespace lbrfd
{
  namespace
  {
    /// Refinements of one coarse mesh.
    struct Family
    {
      Family(const CoarseMesh &mesh, const unsigned int dim, const unsigned int degree)
        : coarse(mesh)
      {
        if (dim == 2)
          first = std::make_shared<DGSpace<2>>(make_mesh<2>(mesh, {}, Ranks()), degree, Ranks());
        else
          first = std::make_shared<DGSpace<3>>(make_mesh<3>(mesh, {}, Ranks()), degree, Ranks());
      }

      std::shared_ptr<const Discretization>
      with(const RefinedCells &refined) const
      {
        return std::make_shared<Discretization>(first->with_refined(coarse, {}, refined));
      }

      /// Up to three levels around a random place.
      std::shared_ptr<const Discretization>
      random(std::mt19937 &generator) const
      {
        CellKey key = first->cell_keys()[generator() % first->layout.n_owned_cells()];
        for (unsigned int levels = generator() % 4; levels > 0; --levels)
          key = first->tree.child(key, generator() % first->tree.n_children());
        return with(first->tree.ancestors({key}));
      }

      CoarseMesh                           coarse;
      std::shared_ptr<const FunctionSpace> first;
    };

    BlockVector
    noise_on(const Discretization &discretization, std::mt19937 &generator)
    {
      BlockVector y = discretization.layout.make_fields(1);
      std::generate(
        y.begin(), y.end(), [&] { return std::uniform_real_distribution<>(0, 1)(generator); });
      return y;
    }
  } // namespace

  TEST(CellTree, ChildrenAndAncestorsUndoEachOther)
  {
    std::mt19937 generator(1);
    for (unsigned int trial = 0; trial < 200; ++trial)
      {
        const CellTree            tree{1 + trial % 3, 1 + generator() % 100000};
        std::vector<CellKey>      keys{tree.n_roots + generator() % tree.n_roots};
        std::vector<unsigned int> numbers;
        while (numbers.size() < tree.last_level())
          keys.push_back(
            tree.child(keys.back(), numbers.emplace_back(generator() % tree.n_children())));
        for (unsigned int level = 0; level < numbers.size(); ++level)
          {
            ASSERT_EQ(tree.level(keys[level + 1]), level + 1);
            ASSERT_EQ(tree.ancestor(keys.back(), level), keys[level]);
            ASSERT_EQ(tree.child_number(keys.back(), level), numbers[level]);
          }
      }
  }

  TEST(Transfer, IsTheL2Projection)
  {
    std::mt19937 generator(2);
    CoarseMesh   skew = make_box({0, 0}, {1, 1}, {2, 2}, false);
    for (Coordinates &x : skew.vertices)
      x[1] += 0.3 * x[0] * x[1];
    for (const Family &family : {Family(make_box({0, 0}, {2, 1}, {3, 1}, false), 2, 3),
                                 Family(skew, 2, 2),
                                 Family(make_box({0, 0, 0}, {1, 1, 1}, {1, 1, 2}, false), 3, 1)})
      for (unsigned int trial = 0; trial < 5; ++trial)
        {
          // Only the projection is the adjoint of the one that goes back, and keeps what both
          // spaces hold.
          const auto        a = family.random(generator), b = family.random(generator);
          const BlockVector u = noise_on(*a, generator), w = noise_on(*b, generator);
          Vector            tested_u = u.block(0), tested_w = w.block(0);
          a->mass->vmult(tested_u, tested_u);
          b->mass->vmult(tested_w, tested_w);
          EXPECT_NEAR(Transfer(*a, *b)(u).block(0) * tested_w,
                      Transfer(*b, *a)(w).block(0) * tested_u,
                      1e-12);

          const FieldPointer line =
            parse_expression({"1 + 2*x - 3*y", "test"}, {}, {Variable::x, Variable::y});
          BlockVector on_a  = u;
          on_a.block(0)     = a->project(*line, 0);
          Vector difference = Transfer(*a, *b)(on_a).block(0);
          difference -= b->project(*line, 0);
          EXPECT_LT(b->mass->norm(difference), 1e-12);
        }
  }

  TEST(Transfer, KeepsTheMassOnCurvedCells)
  {
    std::mt19937 generator(3);
    const Family family(make_ball({0, 0}, {1, 1}, 2, false, 2), 2, 2);
    auto         from = family.random(generator);
    BlockVector  y    = noise_on(*from, generator);
    const double mass = from->basis_integrals * y.block(0);
    for (unsigned int change = 0; change < 20; ++change)
      {
        const auto to = family.random(generator);
        Transfer(*from, *to)(y).swap(y);
        from = to;
        ASSERT_NEAR(to->basis_integrals * y.block(0), mass, 1e-14);
      }
  }

  TEST(MeshPlanner, RefinesAheadOfAFeatureAndNotBehindIt)
  {
    const Family               family(make_box({0, 0}, {9, 1}, {9, 1}, false), 2, 1);
    const auto                 strip   = family.with({});
    const std::vector<CellKey> keys    = strip->space->cell_keys();
    Array                      squares = Array::Zero(9);
    Matrix                     travels = Matrix::Zero(2, 9);
    squares[4]                         = 1;
    travels(0, 4)                      = 2;

    // For k = 1 one level divides the error by 4.
    const MeshPlan plan = MeshPlanner(*strip, squares, travels)({0.3, 0, 5});
    EXPECT_EQ(plan.refined, RefinedCells({keys[4], keys[5], keys[6]}));
    EXPECT_EQ(plan.error, 0.25);

    const MeshPlan limited = MeshPlanner(*strip, squares)({0.01, 0, 5, 20});
    EXPECT_TRUE(limited.lacks_cells);
    EXPECT_EQ(limited.refined, RefinedCells({keys[4]}));
  }
} // namespace lbrfd
