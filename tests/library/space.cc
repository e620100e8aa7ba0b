#include <lbrfd/model/model_from_text.h>
#include <lbrfd/space/dg_space.h>
#include <lbrfd/space/jacobian_solver.h>
#include <lbrfd/space/simplex_element.h>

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
        const SpatialOperator spatial =
          make_operator(simplex, "2 + sin(u + t)", "1e3*u^4", "1e4*(u*u_x + cos(u_y))");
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
