#include <lbrfd/equations/plate/plate_equations.h>

#include <Eigen/Eigenvalues>
#include <gtest/gtest.h>

#include "setting.h"

namespace lbrfd
{
  namespace
  {
    /// A plate on one of a few meshes, with a degree, a ratio and edges that the seed chooses.
    std::unique_ptr<PlateEquations>
    random_plate(const unsigned int seed, const bool is_free, const std::string &source = "0")
    {
      std::mt19937     generator(seed);
      const bool       simplex = seed % 2 == 0;
      const CoarseMesh mesh =
        seed % 4 < 2 ? distorted_square(simplex) : make_box({0, 0}, {3, 0.2}, {2, 3}, simplex);
      const auto space = std::make_shared<DGSpace<2>>(
        make_mesh<2>(mesh, {}, Ranks()), simplex ? 2 + generator() % 2 : 2, Ranks());

      ModelText model;
      model.poisson_ratio.text =
        std::to_string(std::uniform_real_distribution(-0.9, 0.9)(generator));
      model.fields[0].stiffness.text = "exp(x)*if(x < 0.4, 1, 30)";
      model.fields[0].source.text    = source;
      constexpr std::array types     = {BoundaryType::clamped,
                                        BoundaryType::simply_supported,
                                        BoundaryType::sliding,
                                        BoundaryType::free};
      for (const std::string side : {"left", "right", "bottom", "top"})
        model.boundaries.push_back(
          {{side}, side, is_free ? BoundaryType::free : types.at(generator() % 4)});
      return std::make_unique<PlateEquations>(std::make_shared<SystemOnMesh>(
        std::make_shared<Discretization>(space), make_model(model, {}, 2)));
    }
  } // namespace

  TEST(Plate, MatrixResidualAndEnergyAgree)
  {
    for (unsigned int seed = 0; seed < 8; ++seed)
      {
        const auto        plate     = random_plate(seed, false, "1e6*(u^2 + u*u_y)");
        const BlockVector u         = random_fields(*plate, seed),
                          direction = random_fields(*plate, seed + 100);
        BlockVector product = u, of_matrix = u;
        plate->linearization({0, u})(product, direction);
        plate->matrix(0, {0, u}).vmult_add(of_matrix.block(0) = 0, direction.block(0));
        EXPECT_LT((of_matrix -= product).l2_norm(), 1e-12 * product.l2_norm()) << seed;
        EXPECT_LT((difference_of_residual(*plate, {0, u}, direction) -= product).l2_norm(),
                  1e-8 * product.l2_norm())
          << seed;

        const auto linear = random_plate(seed, false);
        linear->residual(product, {0, u});
        EXPECT_NEAR(-(product * u) / 2 / linear->energy({0, u}), 1, 1e-12) << seed;
      }
  }

  TEST(Plate, OnlyRigidMotionsHaveNoEnergy)
  {
    for (unsigned int seed = 0; seed < 4; ++seed)
      {
        const auto            plate = random_plate(seed, true);
        const BlockVector     u     = random_fields(*plate, seed);
        const CellBlockMatrix K     = plate->matrix(0, {0, u});
        const unsigned int    n     = K.block_size();
        Matrix                dense = Matrix::Zero(u.size(), u.size());
        for (unsigned int cell = 0; cell < K.layout().n_owned_cells(); ++cell)
          for (unsigned int k = 0; k < K.columns(cell).size(); ++k)
            dense.block(cell * n, K.columns(cell)[k] * n, n, n) = K.kth_block(cell, k);

        const Eigen::VectorXd values = dense.selfadjointView<Eigen::Lower>().eigenvalues();
        EXPECT_GT(values[3], 1e3 * values.head(3).cwiseAbs().maxCoeff()) << seed;
        EXPECT_TRUE(plate->traits.is_loose) << seed;
      }
  }
} // namespace lbrfd
