#pragma once

#include <lbrfd/equations/mixed/mixed_equations.h>
#include <lbrfd/model/text/model_from_text.h>
#include <lbrfd/space/dg_space.h>

#include <random>

namespace lbrfd
{
  inline std::unique_ptr<MixedEquations>
  make_equations(const ModelText              &model,
                 const CoarseMesh             &mesh,
                 const std::set<unsigned int> &periodic = {},
                 const unsigned int            dim      = 2,
                 const unsigned int            degree   = 2)
  {
    std::shared_ptr<const FunctionSpace> space;
    if (dim == 2)
      space = std::make_shared<DGSpace<2>>(make_mesh<2>(mesh, periodic, Ranks()), degree, Ranks());
    else
      space = std::make_shared<DGSpace<3>>(make_mesh<3>(mesh, periodic, Ranks()), degree, Ranks());
    return std::make_unique<MixedEquations>(
      std::make_shared<SystemOnMesh>(std::make_shared<Discretization>(space),
                                     make_model(model, {}, dim)),
      Penalties());
  }

  inline CoarseMesh
  distorted_square(const bool simplex)
  {
    CoarseMesh mesh = make_box({0, 0}, {1, 1}, {5, 3}, simplex);
    for (Coordinates &x : mesh.vertices)
      x[1] += 0.3 * x[0] * x[1];
    return mesh;
  }

  inline BlockVector
  random_fields(const Equations &equations, const unsigned int seed)
  {
    std::mt19937                           generator(seed);
    std::uniform_real_distribution<double> uniform(-0.3, 0.3);
    BlockVector y = equations.discretization.layout.make_fields(equations.model.fields.size());
    std::generate(y.begin(), y.end(), [&] { return uniform(generator); });
    return y;
  }

  /// -dR/dy times a direction, by central differences.
  inline BlockVector
  difference_of_residual(const Equations   &equations,
                         const State       &state,
                         const BlockVector &direction)
  {
    constexpr double step  = 1e-6;
    BlockVector      ahead = state.y, behind = state.y, moved = state.y;
    moved.add(step, direction);
    equations.residual(ahead, {state.t, moved});
    moved.add(-2 * step, direction);
    equations.residual(behind, {state.t, moved});
    ahead.sadd(-0.5 / step, 0.5 / step, behind);
    return ahead;
  }
} // namespace lbrfd
