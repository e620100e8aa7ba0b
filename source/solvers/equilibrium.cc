#include <lbrfd/solvers/equilibrium.h>
#include <lbrfd/solvers/newton.h>

namespace lbrfd
{
  void
  solve_equilibrium(BlockVector &y, const double t, const Equations &equations, Solver &solver)
  {
    BlockVector residual = y;
    equations.residual(residual, {t, y});

    std::string origin, names;
    bool        is_finite = true;
    for (unsigned int field = 0; field < y.n_blocks(); ++field)
      if (const ModelField &unknown = equations.model.fields[field];
          equations.traits.fields[field].is_algebraic)
        {
          origin = origin.empty() ? unknown.origin : origin;
          names += (names.empty() ? "" : ", ") + unknown.name;
          is_finite &= std::isfinite(residual.block(field).l2_norm());
        }

    std::string cause =
      is_finite ? "Newton's method does not converge" : "it is not finite for the first guess";
    try
      {
        if (is_finite && solve_by_newton(y, t, equations, solver, {}).has_settled)
          return;
      }
    catch (const SingularMatrix &)
      {
        cause = "it is singular";
      }
    throw RunError(origin + ": the equilibrium of " + names +
                   " has no solution that can be found: " + cause +
                   ". Check its equation and boundary, or give a first guess as its Initial value");
  }
} // namespace lbrfd
