#include <lbrfd/exceptions.h>
#include <lbrfd/solvers/paper_solver.h>

#include <gtest/gtest.h>

#include "setting.h"

namespace
{
  using namespace lbrfd;

  ModelText
  paper_model(const std::string &stiffness,
              const std::string &mobility,
              const std::string &potential)
  {
    ModelText model;
    model.potential.text           = potential;
    model.fields[0].stiffness.text = stiffness;
    model.fields[0].mobility.text  = mobility;
    return model;
  }

  /// A small problem on a distorted mesh, with all three kinds of boundary.
  std::unique_ptr<MixedEquations>
  with_all_boundaries(const bool         simplex,
                      const std::string &mobility,
                      const std::string &potential,
                      const std::string &source)
  {
    ModelText model                     = paper_model("1 + x", mobility, potential);
    model.fields[0].source.text         = source;
    model.fields[0].exact_solution.text = "sin(x + 2*y + t)";
    model.boundaries                    = {{{"left"}, "test", BoundaryType::simply_supported},
                                           {{"top"}, "test", BoundaryType::no_flux}};
    return make_equations(model, distorted_square(simplex));
  }

  /// The model on a given mesh, with one type of boundary.
  std::unique_ptr<MixedEquations>
  with_one_boundary(const CoarseMesh             &mesh,
                    const std::set<unsigned int> &periodic,
                    const BoundaryType            type,
                    const std::string            &mobility,
                    const std::string            &potential)
  {
    ModelText model  = paper_model("1 + x*x", mobility, potential);
    model.boundaries = {{{"all"}, "test", type}};
    return make_equations(model, mesh, periodic);
  }

  TEST(PaperEquation, BothJacobiansAreTheDerivativeOfTheResidual)
  {
    for (const bool simplex : {false, true})
      {
        const auto equations = with_all_boundaries(
          simplex, "if(x < 0.4, 1, 20)*(2 + sin(u + t))", "1e3*u^4", "1e4*(u*u_x + cos(u_y))");
        const BlockVector u          = random_fields(*equations, 1),
                          direction  = random_fields(*equations, 2);
        const BlockVector difference = difference_of_residual(*equations, {0.3, u}, direction);

        BlockVector product = u;
        equations->mixed_operator({0.3, u}).vmult(product.block(0), direction.block(0), 0);
        EXPECT_LT((product -= difference).l2_norm(), 1e-8 * difference.l2_norm());
        equations->jacobian({0.3, u}).vmult(product, direction);
        EXPECT_LT((product -= difference).l2_norm(), 1e-8 * difference.l2_norm());
      }
  }

  /// residual() removes round-off from the mass, so this looks at the factors of the operator.
  TEST(PaperEquation, ConservesMassBeforeAnyProjection)
  {
    for (const bool simplex : {false, true})
      for (const std::string mobility : {"2", "if(x < 0.5, 1, 40)", "1 + u^2 + t*y"})
        for (const auto &[mesh, periodic] :
             {std::pair(make_box({0, 0}, {1, 2}, {4, 3}, simplex), std::set<unsigned int>{0}),
              std::pair(make_ball({0, 0}, {1, 2}, 4, simplex, 2), std::set<unsigned int>{})})
          {
            const auto equations =
              with_one_boundary(mesh, periodic, BoundaryType::no_flux, mobility, "u^4");
            const Vector     &one    = equations->discretization.one;
            const BlockVector u      = random_fields(*equations, 3);
            Vector            fluxes = one;
            equations->mixed_operator({0.5, u}).vmult(
              fluxes, random_fields(*equations, 4).block(0), 0);
            EXPECT_LT(std::abs(one * fluxes), 1e-14 * one.l2_norm() * fluxes.l2_norm()) << mobility;
          }
  }

  /// A solver may refuse a mesh, but what it returns must be right.
  TEST(PaperSolver, IsRightOrSaysSoOnGradedMeshes)
  {
    std::mt19937                           generator(7);
    std::uniform_real_distribution<double> uniform(0, 1);
    unsigned int                           n_solved = 0;
    constexpr unsigned int                 n_trials = 60;
    for (unsigned int trial = 0; trial < n_trials; ++trial)
      {
        // The cells shrink by up to 1e-9, towards a side or a corner.
        const double grading = 1 + 9 * uniform(generator),
                     shift   = std::pow(10, 6 * uniform(generator) - 1);
        CoarseMesh mesh      = make_box({0, 0}, {1, 1}, {9, 5}, trial % 2 == 0);
        for (Coordinates &x : mesh.vertices)
          x = {std::pow(x[0], grading), trial % 5 < 2 ? x[1] : std::pow(x[1], grading), 0};

        const auto equations =
          with_one_boundary(mesh, {}, static_cast<BoundaryType>(trial % 3), "1", "0");
        const Discretization &space = equations->discretization;

        // The load is smooth, and LU on two fields is another way to the answer.
        BlockVector load = space.layout.make_fields(1), rhs = load, x = load;
        load.block(0) = space.project(
          *parse_expression({"cos(3*x + y)", "test"}, {}, {Variable::x, Variable::y}), 0);
        Vector expected = load.block(0);
        space.mass->vmult(rhs.block(0), load.block(0));
        try
          {
            SolverCounts counts;
            make_general_solver(equations->mixed_operator({0, load}), shift, counts)(
              expected, rhs.block(0), 0);
            SolverChoice choice;
            choice.iterative = trial % 4 == 3;
            PaperSolver solver(*equations, choice);
            solver.setup(shift, {0, load}, false);
            solver.solve(x, rhs, 1e-9 * space.mass->norm(expected));
          }
        catch (const RunError &)
          {
            continue;
          }

        // Without flux the mean is known exactly, and it is what plain LU gets least right.
        if (equations->traits.fields[0].conserves_mass())
          expected.add(space.one * rhs.block(0) / shift / space.volume - space.mean(expected),
                       space.one);
        EXPECT_LT(space.mass->norm(x.block(0) -= expected), 1e-5 * space.mass->norm(expected))
          << "trial " << trial << ", grading " << grading;
        ++n_solved;
      }
    EXPECT_GT(n_solved, 3 * n_trials / 4);
  }

  TEST(PaperSolver, RecoversRandomSolutions)
  {
    for (const bool is_linear : {true, false})
      for (const double shift : {1e-3, 1e3, 1e9})
        {
          const auto          equations = is_linear ?
                                            with_all_boundaries(true, "3", "0", "0") :
                                            with_all_boundaries(false, "2 + sin(u)", "u^4", "-u*u_x");
          const BlockVector   u         = random_fields(*equations, 0);
          const MixedOperator A         = equations->mixed_operator({0, u});
          PaperSolver         solver(*equations, {});
          solver.setup(shift, {0, u}, false);

          // More right-hand sides than the recycled basis holds.
          for (unsigned int seed = 1; seed <= 60; ++seed)
            {
              const BlockVector expected = random_fields(*equations, seed);
              BlockVector       rhs = u, x = u;
              A.vmult(rhs.block(0), expected.block(0), shift);
              solver.solve(x, rhs, 0);
              x -= expected;
              ASSERT_LT(x.l2_norm(), 1e-9 * expected.l2_norm()) << shift;
            }
        }
  }
} // namespace
