#include <lbrfd/algebra/dense.h>
#include <lbrfd/mesh/coarse_mesh.h>
#include <lbrfd/mesh/simplex_element.h>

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

} // namespace
