#include <lbrfd/solvers/equilibrium.h>

namespace lbrfd
{
  namespace
  {
    /// A relative correction below the first is converged. Below the second, one that no longer
    /// shrinks is round-off.
    constexpr double converged_correction = 1e-13;
    constexpr double stalled_correction   = 1e-8;

    /// So near a solution no step needs damping, and the errors of the solves would only confuse it.
    constexpr double safe_correction = 1e-4;

    /// From far away Newton's method gains little more than one unit of an exponent in a step.
    constexpr unsigned int max_newton_steps = 100;
    constexpr unsigned int max_dampings     = 60;

    /// A Jacobian is kept while a step leaves less than this share of the correction.
    constexpr double good_contraction = 0.05;

    /// The shift that makes a singular Jacobian regular for one step.
    constexpr double rescuing_shift = 1;

    class Newton
    {
    public:
      Newton(const double t, const Equations &equations, Solver &solver)
        : t(t)
        , equations(equations)
        , solver(solver)
      {
      }

      /// False if it finds no solution.
      bool
      solve(BlockVector &y)
      {
        bool needs_setup = true;
        for (unsigned int step = 0; step < max_newton_steps; ++step)
          {
            if (needs_setup)
              setup(y);
            const BlockVector correction = correction_at(y);
            weigh_by(y, correction);
            const double size = norm(correction);

            // A field that runs away ends where round-off hides its residual, and its Jacobian too.
            const bool is_trusted = step == 0 || !is_singular;
            if (size <= converged_correction)
              return is_trusted;

            // Deuflhard's test: the next correction must be smaller.
            BlockVector moved     = y;
            double      remaining = HUGE_VAL, damping = 2;
            for (unsigned int i = 0; i < max_dampings && !(remaining <= (1 - damping / 4) * size);
                 ++i)
              {
                (moved = y).add(damping /= 2, correction);
                remaining = norm(correction_at(moved));
                if (size <= stalled_correction && remaining > size / 2)
                  return is_trusted;
                if (size <= safe_correction)
                  break;
              }
            if (remaining < size || size <= safe_correction)
              y.swap(moved);
            else if (needs_setup)
              return false;
            needs_setup = !(remaining < good_contraction * size);
          }
        return false;
      }

    private:
      void
      setup(const BlockVector &y)
      {
        try
          {
            solver.setup(0, {t, y}, true);
            is_singular = false;
          }
        catch (const SingularMatrix &)
          {
            solver.setup(rescuing_shift, {t, y}, true);
            is_singular = true;
          }
      }

      BlockVector
      correction_at(const BlockVector &y) const
      {
        BlockVector residual = y, correction = y;
        equations.residual(residual, {t, y});
        solver.solve(correction, residual, 0);
        return correction;
      }

      void
      weigh_by(const BlockVector &y, const BlockVector &correction)
      {
        const BlockDiagonal &mass = *equations.discretization.mass;
        for (unsigned int field = 0; field < y.n_blocks(); ++field)
          if (const double size =
                std::max(mass.norm(y.block(field)), mass.norm(correction.block(field)));
              size > 0 && std::isfinite(size))
            solver.weights[field] = 1 / size;
      }

      double
      norm(const BlockVector &x) const
      {
        double sum = 0;
        for (unsigned int field = 0; field < x.n_blocks(); ++field)
          sum += std::pow(
            solver.weights[field] * equations.discretization.mass->norm(x.block(field)), 2);
        return std::sqrt(sum);
      }

      const double     t;
      const Equations &equations;
      Solver          &solver;
      bool             is_singular = false;
    };
  } // namespace

  void
  solve_equilibrium(BlockVector &y, const double t, const Equations &equations, Solver &solver)
  {
    BlockVector residual = y;
    equations.residual(residual, {t, y});

    std::string origin, names;
    bool        is_finite = true;
    for (unsigned int field = 0; field < y.n_blocks(); ++field)
      if (const Unknown &unknown = equations.model.fields[field];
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
        if (is_finite && Newton(t, equations, solver).solve(y))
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
