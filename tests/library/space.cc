#include <lbrfd/exceptions.h>
#include <lbrfd/mesh/simplex_element.h>
#include <lbrfd/model/model_from_text.h>
#include <lbrfd/solvers/jacobian_solver.h>
#include <lbrfd/space/dg_space.h>

#include <Eigen/LU>
#include <gtest/gtest.h>

#include <random>

namespace
{
  using namespace lbrfd;

  template <int dim>
  void
  check_simplex_rule_and_basis(const unsigned int degree)
  {
    // The integral of x^a y^b z^c is a! b! c! / (a + b + c + dim)!.
    const dealii::Quadrature<dim> rule     = gauss_rule<dim>(degree + 3, true);
    const unsigned int            exact_to = 2 * degree + 5;
    for (unsigned int a = 0; a <= exact_to; ++a)
      for (unsigned int b = 0; a + b <= exact_to; ++b)
        for (unsigned int c = 0; a + b + c <= exact_to && (dim == 3 || c == 0); ++c)
          {
            double sum = 0;
            for (unsigned int q = 0; q < rule.size(); ++q)
              sum += rule.weight(q) * std::pow(rule.point(q)[0], a) *
                     std::pow(rule.point(q)[1], b) * std::pow(rule.point(q)[dim - 1], c);
            ASSERT_NEAR(sum * std::tgamma(a + b + c + dim + 1) /
                          (std::tgamma(a + 1) * std::tgamma(b + 1) * std::tgamma(c + 1)),
                        1,
                        1e-13);
          }

    const SimplexElement<dim> element(degree, SimplexElement<dim>::Basis::orthonormal);
    Matrix                    values(rule.size(), element.n_dofs_per_cell());
    for (unsigned int q = 0; q < values.rows(); ++q)
      for (unsigned int i = 0; i < values.cols(); ++i)
        values(q, i) = std::sqrt(rule.weight(q)) * element.shape_value(i, rule.point(q));
    EXPECT_TRUE((values.transpose() * values).isIdentity(1e-13));
  }

  TEST(SimplexElement, RulesAreExactAndTheBasisIsOrthonormal)
  {
    for (unsigned int degree = 1; degree <= 10; ++degree)
      {
        check_simplex_rule_and_basis<2>(degree);
        check_simplex_rule_and_basis<3>(degree);
      }
  }

  /// A small problem on a distorted mesh, with all three kinds of boundary.
  SpatialOperator
  make_operator(const bool         simplex,
                const std::string &mobility,
                const std::string &potential,
                const std::string &source)
  {
    CoarseMesh mesh = make_box({0, 0}, {1, 1}, {5, 3}, simplex);
    for (Coordinates &x : mesh.vertices)
      x[1] += 0.3 * x[0] * x[1];
    const auto text      = [](const std::string &value) { return Text{value, "test"}; };
    const Text automatic = text("auto");
    ModelText  model{text("1 + x"),
                    text(mobility),
                    text(potential),
                    text(source),
                    automatic,
                    text("sin(x + 2*y + t)"),
                    {}};
    for (const auto &[part, type] : {std::pair("left", BoundaryType::simply_supported),
                                     std::pair("top", BoundaryType::no_flux),
                                     std::pair("all", BoundaryType::clamped)})
      model.boundaries.push_back(
        {{part}, "test", type, automatic, automatic, automatic, automatic});
    const auto discretization = std::make_shared<Discretization>(
      std::make_shared<DGSpace<2>>(make_mesh<2>(mesh, {}, Ranks()), 2, Ranks()));
    return SpatialOperator(
      std::make_shared<Forms>(discretization, make_model(model, {}, 2), Penalties()));
  }

  Vector
  random_vector(const CellLayout &layout, const unsigned int seed)
  {
    std::mt19937                           generator(seed);
    std::uniform_real_distribution<double> uniform(-0.3, 0.3);
    Vector                                 vector = layout.make_vector();
    std::generate(vector.begin(), vector.end(), [&] { return uniform(generator); });
    return vector;
  }

  TEST(SpatialOperator, TheJacobianIsTheDerivativeOfTheResidual)
  {
    for (const bool simplex : {false, true})
      {
        const SpatialOperator spatial = make_operator(
          simplex, "if(x < 0.4, 1, 20)*(2 + sin(u + t))", "1e3*u^4", "1e4*(u*u_x + cos(u_y))");
        const Vector u         = random_vector(spatial.discretization.layout, 1),
                     direction = random_vector(spatial.discretization.layout, 2);
        Vector difference = u, behind = u, product = u;
        for (const auto &[step, residual] :
             {std::pair(1e-6, &difference), std::pair(-1e-6, &behind)})
          {
            Vector moved = u;
            moved.add(step, direction);
            spatial.residual(*residual, 0.3, moved);
          }
        difference.sadd(-0.5e6, 0.5e6, behind);
        spatial.jacobian(0.3, u).vmult(product, direction, 0);
        difference -= product;
        EXPECT_LT(difference.l2_norm(), 1e-8 * product.l2_norm());
      }
  }

  /// The model on a given mesh, with one type of boundary.
  SpatialOperator
  make_operator(const CoarseMesh             &mesh,
                const std::set<unsigned int> &periodic,
                const BoundaryType            type,
                const std::string            &mobility,
                const std::string            &potential)
  {
    const auto      text      = [](const std::string &value) { return Text{value, "test"}; };
    const Text      automatic = text("auto");
    const ModelText model{text("1 + x*x"),
                          text(mobility),
                          text(potential),
                          automatic,
                          automatic,
                          text(""),
                          {{{"all"}, "test", type, automatic, automatic, automatic, automatic}}};
    const auto      discretization = std::make_shared<Discretization>(
      std::make_shared<DGSpace<2>>(make_mesh<2>(mesh, periodic, Ranks()), 2, Ranks()));
    return SpatialOperator(
      std::make_shared<Forms>(discretization, make_model(model, {}, 2), Penalties()));
  }

  /// residual() removes round-off from the mass, so this looks at the factors of the operator.
  TEST(SpatialOperator, ConservesMassBeforeAnyProjection)
  {
    for (const bool simplex : {false, true})
      for (const std::string mobility : {"2", "if(x < 0.5, 1, 40)", "1 + u^2 + t*y"})
        for (const auto &[mesh, periodic] :
             {std::pair(make_box({0, 0}, {1, 2}, {4, 3}, simplex), std::set<unsigned int>{0}),
              std::pair(make_ball({0, 0}, {1, 2}, 4, simplex, 2), std::set<unsigned int>{})})
          {
            const SpatialOperator spatial =
              make_operator(mesh, periodic, BoundaryType::no_flux, mobility, "u^4");
            const Discretization &space  = spatial.discretization;
            const Vector          u      = random_vector(space.layout, 3);
            Vector                fluxes = u;
            spatial.jacobian(0.5, u).vmult(fluxes, random_vector(space.layout, 4), 0);
            EXPECT_LT(std::abs(space.one * fluxes), 1e-14 * space.one.l2_norm() * fluxes.l2_norm())
              << mobility;
          }
  }

  /// A solver may refuse a mesh, but what it returns must be right.
  TEST(JacobianSolver, IsRightOrSaysSoOnGradedMeshes)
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
        const SpatialOperator spatial =
          make_operator(mesh, {}, static_cast<BoundaryType>(trial % 3), "1", "0");
        const Discretization &space = spatial.discretization;

        // The load is smooth, and LU on two fields is another way to the answer.
        const Vector load = space.project(
          *parse_expression({"cos(3*x + y)", "test"}, {}, {Variable::x, Variable::y}), 0);
        Vector rhs = load, expected = load, x = load;
        space.mass->vmult(rhs, load);
        try
          {
            SolverCounts counts;
            make_general_solver(spatial.jacobian(0, load), shift, counts)(expected, rhs, 0);
            JacobianSolver solver(spatial, trial % 4 == 3);
            solver.setup(shift, 0, load, false);
            solver.solve(x, rhs, 1e-9 * space.mass->norm(expected));
          }
        catch (const RunError &)
          {
            continue;
          }

        // Without flux the mean is known exactly, and it is what plain LU gets least right.
        if (spatial.conserves_mass())
          expected.add((space.one * rhs / shift - space.basis_integrals * expected) / space.volume,
                       space.one);
        x -= expected;
        EXPECT_LT(space.mass->norm(x), 1e-5 * space.mass->norm(expected))
          << "trial " << trial << ", grading " << grading;
        ++n_solved;
      }
    EXPECT_GT(n_solved, 3 * n_trials / 4);
  }

  TEST(Tetrahedra, KeepTheirQualityAndVolumeUnderRefinement)
  {
    std::mt19937                           generator(2);
    std::uniform_real_distribution<double> uniform(-0.25, 0.25);
    for (unsigned int trial = 0; trial < 10; ++trial)
      {
        CoarseMesh mesh = make_lattice(3, true, 1);
        for (Coordinates &x : mesh.vertices)
          for (double &coordinate : x)
            coordinate += uniform(generator);

        std::vector<double> volumes, qualities;
        for (mesh.n_refinements = 0; mesh.n_refinements <= 3; ++mesh.n_refinements)
          {
            const CoarseMesh fine   = refine_tetrahedra(mesh);
            double          &volume = volumes.emplace_back(0), &quality = qualities.emplace_back(1);
            for (const std::vector<unsigned int> &cell : fine.cells)
              {
                const auto vertex = [&](const unsigned int v) {
                  return Eigen::Vector3d(fine.vertices[cell[v]].data());
                };
                Eigen::Matrix3d edges;
                edges << vertex(1) - vertex(0), vertex(2) - vertex(0), vertex(3) - vertex(0);
                double diameter = 0;
                for (unsigned int i = 0; i < 16; ++i)
                  diameter = std::max(diameter, (vertex(i / 4) - vertex(i % 4)).norm());
                volume += edges.determinant();
                quality = std::min(quality, edges.determinant() / std::pow(diameter, 3));
              }
          }
        EXPECT_NEAR(volumes[3], volumes[0], 1e-13);
        EXPECT_GT(qualities[3], 0.99 * qualities[1]);
        EXPECT_GT(qualities[1], 0.4 * qualities[0]);
      }
  }

  TEST(JacobianSolver, RecoversRandomSolutions)
  {
    for (const bool is_linear : {true, false})
      for (const double shift : {1e-3, 1e3, 1e9})
        {
          const SpatialOperator spatial = is_linear ?
                                            make_operator(true, "3", "0", "0") :
                                            make_operator(false, "2 + sin(u)", "u^4", "-u*u_x");
          const CellLayout     &layout  = spatial.discretization.layout;
          const Vector          u       = random_vector(layout, 0);
          JacobianSolver        solver(spatial, false);
          solver.setup(shift, 0, u, false);

          // More right-hand sides than the recycled basis holds.
          for (unsigned int seed = 1; seed <= 60; ++seed)
            {
              const Vector expected = random_vector(layout, seed);
              Vector       rhs = u, x = u;
              spatial.jacobian(0, u).vmult(rhs, expected, shift);
              solver.solve(x, rhs, 0);
              x -= expected;
              ASSERT_LT(x.l2_norm(), 1e-9 * expected.l2_norm()) << shift;
            }
        }
  }
} // namespace
