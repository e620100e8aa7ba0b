// Each quick way to apply or invert an operator, against the assembled forms.

#include <lbrfd/equations/mixed/simplex_laplacian.h>
#include <lbrfd/model/expression.h>
#include <lbrfd/solvers/transform/spectral_inverse.h>
#include <lbrfd/solvers/transforms.h>

#include <gtest/gtest.h>

#include "setting.h"

namespace
{
  using namespace lbrfd;

  const std::array<std::string, 6> box_sides{"left", "right", "bottom", "top", "back", "front"};

  /// A box of random sizes, with a random choice of ends in each direction.
  struct RandomBox
  {
    RandomBox(const unsigned int seed, const std::string &mobility = "1")
      : dim(2 + seed % 2)
      , ends(dim)
    {
      std::mt19937 generator(seed);
      const bool   is_cubic         = seed % 3 == 0;
      degree                        = 1 + generator() % (dim == 2 ? 10 : 4);
      model.fields[0].mobility.text = mobility;
      for (unsigned int d = 0; d < dim; ++d)
        {
          const bool         repeats = is_cubic && d > 0;
          const unsigned int kind    = generator() % 5;
          ends[d]                    = repeats   ? ends[0] :
                                       kind == 4 ? std::array{End::periodic, End::periodic} :
                                                   std::array{kind % 2 == 0 ? End::free : End::held,
                                           kind / 2 == 0 ? End::free : End::held};
          n_cells.push_back(repeats ? n_cells[0] :
                                      (ends[d][0] == End::periodic ? 3 : 1) +
                                        generator() % (dim == 2 ? 7 : 3));
          upper[d] = repeats ? upper[0] : 0.5 + generator() % 4;
          for (const unsigned int end : {0, 1})
            if (ends[d][end] == End::periodic)
              periodic.insert(d);
            else
              model.boundaries.push_back({{box_sides[2 * d + end]},
                                          "test",
                                          ends[d][end] == End::free ?
                                            BoundaryType::no_flux :
                                            BoundaryType::simply_supported});
        }
    }

    CoarseMesh
    mesh(const bool simplex = false) const
    {
      return make_box(
        std::vector<double>(dim), {upper.begin(), upper.begin() + dim}, n_cells, simplex);
    }

    std::unique_ptr<MixedEquations>
    equations_on(const CoarseMesh &coarse) const
    {
      return make_equations(model, coarse, periodic, dim, degree);
    }

    unsigned int              dim, degree;
    Ends                      ends;
    std::vector<unsigned int> n_cells;
    Coordinates               upper{};
    std::set<unsigned int>    periodic;
    ModelText                 model;
  };

  double
  relative_distance(Vector found, const Vector &expected)
  {
    return (found -= expected).l2_norm() / expected.l2_norm();
  }

  Vector
  product(const Laplacian &B, const Vector &x)
  {
    Vector y = B.interior.layout().make_vector();
    B.vmult_add(y, x);
    return y;
  }

  Closures
  closures_of(const MixedEquations &equations)
  {
    const DiffusionTerm &term = equations.system.equations[0].diffusions[0];
    return equations.forms.closures(term.of, term.is_open);
  }

  Laplacian
  assembled_laplacian(const MixedEquations &equations)
  {
    return equations.forms.laplacian(Coefficient(constant_field(1)), closures_of(equations));
  }

  /// Moves the inner vertices, so that hypercubes are no longer affine.
  CoarseMesh
  shaken(CoarseMesh mesh, const RandomBox &box)
  {
    for (Coordinates &x : mesh.vertices)
      {
        double bump = 0.3;
        for (unsigned int d = 0; d < box.dim; ++d)
          bump *= 4 * x[d] * (box.upper[d] - x[d]) / std::pow(box.upper[d], 2);
        x[0] += bump * box.upper[0] / box.n_cells[0];
      }
    return mesh;
  }

  TEST(FastPaths, TheLatticesLaplacianIsTheAssembledOne)
  {
    for (unsigned int seed = 0; seed < 24; ++seed)
      {
        const RandomBox box(seed);
        const auto      equations = box.equations_on(box.mesh());
        ASSERT_TRUE(equations->discretization.space->lattice) << seed;
        const Vector x = random_fields(*equations, seed).block(0);
        EXPECT_LT(
          relative_distance(product(*equations->forms.unit_laplacian(closures_of(*equations)), x),
                            product(assembled_laplacian(*equations), x)),
          1e-12)
          << seed;
      }
  }

  TEST(FastPaths, TransformsInvertTheAssembledLaplacian)
  {
    for (unsigned int seed = 100; seed < 136; ++seed)
      {
        const RandomBox box(seed);
        const auto      equations = box.equations_on(box.mesh());
        ASSERT_TRUE(Transforms::suit(*equations->setting, {})) << seed;
        const auto waves =
          std::make_shared<LatticeWaves>(*equations->discretization.space, box.ends);
        const double shift = waves->largest_eigenvalue / 100;

        const Vector x = random_fields(*equations, seed).block(0);
        Vector       b = x;
        equations->discretization.mass->vmult(b, x);
        b.sadd(shift, product(assembled_laplacian(*equations), x));
        for (const auto &[precision, error] :
             {std::pair(Precision::full, 1e-11), std::pair(Precision::reduced, 1e-4)})
          {
            // Far outside the range of single precision.
            Vector found = b;
            found *= 1e60;
            make_spectral_inverse(
              waves, [&](const Array &s) -> Array { return 1e60 * (shift + s); }, precision)
              ->solve(found.begin());
            EXPECT_LT(relative_distance(found, x), error) << seed;
          }
      }
  }

  TEST(FastPaths, TheLaplacianOfSimplicesIsTheAssembledOne)
  {
    for (unsigned int seed = 0; seed < 12; ++seed)
      {
        const RandomBox box(seed);
        const auto      equations = box.equations_on(shaken(box.mesh(true), box));
        const Forms    &forms     = equations->forms;
        const Vector    x         = random_fields(*equations, seed).block(0);
        Vector          assembled = x, computed = x;
        forms
          .laplacian(Coefficient(constant_field(1)), Closures(forms.system.n_parts, Closure::flux))
          .vmult_add(assembled, x, -2);
        SimplexLaplacian(equations->discretization, [&](const FaceValues &face) {
          return forms.interior_penalty(face.h, face.thickness);
        })(computed.begin(), x.begin(), -2);
        EXPECT_LT((computed -= assembled).l2_norm(), 1e-12 * assembled.l2_norm()) << seed;
      }
  }

  /// In the norm of the assembled matrix H, the iteration x += (hybrid form)^-1 (b - H x) must contract well, and leave no error in a constant.
  TEST(FastPaths, TheHybridFormIsNearTheAssembledLaplacian)
  {
    for (unsigned int seed = 0; seed < 18; ++seed)
      {
        const RandomBox box(seed);
        const auto      equations =
          box.equations_on(seed % 3 == 0 ? box.mesh() : shaken(box.mesh(seed % 3 == 1), box));
        const Forms          &forms          = equations->forms;
        const Discretization &discretization = equations->discretization;
        const Closures        closures(forms.system.n_parts,
                                seed % 4 < 2 ? Closure::flux : Closure::value);
        const Coefficient     coefficient(constant_field(std::pow(10., 7. * (seed % 5) - 14)));
        const Array           shifts = std::pow(10., 7. * (seed % 5) - 14) *
                             Array::LinSpaced(discretization.layout.n_owned_cells(), 10, 30);
        const CellBlockMatrix H = shifted_laplacian(
          *discretization.mass, forms.laplacian(coefficient, closures, nullptr, 0, true), shifts);

        HybridFactors factors;
        for (const Precision precision : {Precision::full, Precision::reduced})
          {
            const auto inverse     = factors.factor(forms.hybrid_laplacian(coefficient, closures),
                                                *discretization.mass,
                                                shifts,
                                                precision);
            Vector     image       = discretization.layout.make_vector();
            const auto contraction = [&](Vector &error) {
              H.vmult_add(image = 0, error);
              const double before = image * error;
              inverse->solve(image.begin());
              error -= image;
              H.vmult_add(image = 0, error);
              return std::sqrt(image * error / before);
            };
            Vector error = random_fields(*equations, seed).block(0);
            for (unsigned int i = 0; i < 8; ++i)
              EXPECT_LT(contraction(error), 0.4) << seed;
            if (seed % 4 < 2)
              {
                EXPECT_LT(contraction(error = discretization.one),
                          precision == Precision::full ? 1e-8 : 1e-2)
                  << seed;
              }
          }
      }
  }

  TEST(FastPaths, OtherMeshesAreNoLattices)
  {
    const auto is_lattice = [](const CoarseMesh             &mesh,
                               const std::set<unsigned int> &periodic = {}) {
      return DGSpace<2>(make_mesh<2>(mesh, periodic, Ranks()), 1, Ranks()).lattice.has_value();
    };
    const auto changed = [](const std::function<void(Coordinates &)> &change) {
      CoarseMesh mesh = make_box({0, 0}, {1, 1}, {3, 3}, false);
      std::for_each(mesh.vertices.begin(), mesh.vertices.end(), change);
      return mesh;
    };
    EXPECT_TRUE(is_lattice(changed([](Coordinates &x) { x[0] = 7 * x[0] - 3; })));
    EXPECT_FALSE(is_lattice(changed([](Coordinates &x) { x[0] += 1e-8 * x[0] * x[0]; })));
    EXPECT_FALSE(is_lattice(changed([](Coordinates &x) { x[0] += 1e-8 * x[1]; })));
    EXPECT_FALSE(is_lattice(make_box({0, 0}, {1, 1}, {3, 3}, true)));
    EXPECT_FALSE(is_lattice(make_box({0, 0}, {1, 1}, {2, 3}, false), {0}));

    CoarseMesh with_hole = make_box({0, 0}, {1, 1}, {3, 3}, false);
    with_hole.cells.erase(with_hole.cells.begin() + 4);
    EXPECT_FALSE(is_lattice(with_hole));
  }

  TEST(FastPaths, SumFactorisationAgreesWithTheTables)
  {
    for (unsigned int seed = 200; seed < 216; ++seed)
      {
        const RandomBox box(seed);
        const auto      equations =
          box.equations_on(seed % 4 < 2 ? box.mesh() : shaken(box.mesh(), box));
        const Discretization &space = equations->discretization;
        const Vector          u     = random_fields(*equations, seed).block(0);

        // (u, q) + (grad u, grad q)
        Vector found = space.layout.make_vector(), expected = found;
        space.for_each_batch(0, [&](const Batch &batch) {
          batch.add_integrals(found, batch.values(u));
          batch.add_gradient_integrals(found, batch.gradient(u));
        });
        Workers workers;
        workers.cell = [&](const CellValues &cell, Results &) {
          for (unsigned int d = 0; d <= box.dim; ++d)
            {
              const Matrix table = d < box.dim ? cell.derivatives(d) : cell.basis->values;
              space.layout.by_cell(expected).col(cell.cell) +=
                table.transpose() *
                (cell.weights * (table * space.layout.by_cell(u).col(cell.cell)).array()).matrix();
            }
        };
        space.space->loop(workers);
        EXPECT_LT(relative_distance(found, expected), 1e-12) << seed;
      }
  }

  TEST(FastPaths, AChangingMobilityActsAsItsMatrix)
  {
    for (unsigned int seed = 300; seed < 318; ++seed)
      {
        RandomBox box(seed,
                      seed % 5 < 2 ? "2 + sin(u + t)" : "if(x < 0.25, 1, 20)*(2 + sin(u + y))");
        box.degree = std::min(box.degree, 3U);
        if (!box.model.boundaries.empty())
          box.model.boundaries[0].type = BoundaryType::clamped;
        const auto equations = box.equations_on(
          seed / 2 % 3 == 0 ? box.mesh() : shaken(box.mesh(seed / 2 % 3 == 1), box));

        const BlockVector y         = random_fields(*equations, seed);
        const Vector      mu        = random_fields(*equations, seed + 1).block(0);
        const Diffusion  &diffusion = equations->terms.equation(0).diffusions[0];
        Operands          operands(equations->discretization, {0.3, y});
        operands.provide(value_of_field(diffusion.term.of), mu);

        Vector found = equations->discretization.layout.make_vector();
        diffusion.add_to(found, operands);
        EXPECT_LT(relative_distance(found *= -1, product(*diffusion.matrix(operands), mu)), 1e-12)
          << seed;
      }
  }
} // namespace
