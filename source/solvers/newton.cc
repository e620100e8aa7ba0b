#include <lbrfd/algebra/interruption.h>
#include <lbrfd/solvers/newton.h>

namespace lbrfd
{
  namespace
  {
    /// A relative correction below this is converged.
    constexpr double converged_correction = 1e-13;

    /// So near a solution no step needs damping, and the errors of the solves
    /// would only confuse it.
    constexpr double safe_correction = 1e-4;

    /// From far away Newton's method gains little more than one unit of an exponent in a step.
    constexpr unsigned int max_newton_steps = 100;
    constexpr unsigned int max_dampings     = 60;

    /// A Jacobian is kept while a step leaves less than this share of the correction.
    constexpr double good_contraction = 0.05;

    /// The shift that makes a singular Jacobian regular for one step, or the factor
    /// for one that is there.
    constexpr double rescuing_shift  = 1;
    constexpr double rescuing_factor = 1e4;

    class Newton
    {
    public:
      Newton(const double          t,
             const Equations      &equations,
             Solver               &solver,
             const NewtonSettings &settings)
        : t(t)
        , equations(equations)
        , solver(solver)
        , settings(settings)
      {
      }

      /// False if it finds no solution.
      bool
      solve(BlockVector &y)
      {
        bool        needs_setup = true;
        BlockVector correction, next;
        for (unsigned int step = 0; step < max_newton_steps; ++step)
          {
            if (needs_setup)
              setup(y);
            correction = needs_setup ? correction_at(y) : next;
            weigh_by(y, correction);
            const double size = norm(correction);

            // A field that runs away ends where round-off hides its residual, and its Jacobian too.
            const bool is_trusted = step == 0 || !is_singular;
            if (size <= converged_correction)
              return is_trusted;
            if (size > settings.reach)
              return false;

            // Deuflhard's test: the next correction must be smaller.
            BlockVector moved     = y;
            double      remaining = HUGE_VAL, damping = 2;
            for (unsigned int i = 0; i < max_dampings && !(remaining <= (1 - damping / 4) * size);
                 ++i)
              {
                (moved = y).add(damping /= 2, correction);
                remaining = norm(next = correction_at(moved));
                if (size <= settings.stalled_correction && remaining > size / 2)
                  return is_trusted;
                if (size <= safe_correction)
                  break;
              }
            if (remaining < size || size <= safe_correction)
              y.swap(moved);
            else if (needs_setup)
              return false;
            needs_setup = !(remaining < (solver.can_go_stale() ? good_contraction : 1) * size);
          }
        return false;
      }

    private:
      void
      setup(const BlockVector &y)
      {
        try
          {
            solver.setup(settings.shift, {t, y}, true);
            is_singular = false;
          }
        catch (const SingularMatrix &)
          {
            solver.setup(
              settings.shift > 0 ? settings.shift * rescuing_factor : rescuing_shift, {t, y}, true);
            is_singular = true;
          }
      }

      BlockVector
      correction_at(const BlockVector &y) const
      {
        stop_if_requested(equations.discretization.layout.ranks);
        BlockVector residual = y, correction = y;
        equations.residual(residual, {t, y});
        solver.solve(correction,
                     residual,
                     converged_correction * equations.discretization.mass->norm(y.block(0)));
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

      const double         t;
      const Equations     &equations;
      Solver              &solver;
      const NewtonSettings settings;
      bool                 is_singular = false;
    };
  } // namespace

  bool
  solve_by_newton(BlockVector          &y,
                  const double          t,
                  const Equations      &equations,
                  Solver               &solver,
                  const NewtonSettings &settings)
  {
    return Newton(t, equations, solver, settings).solve(y);
  }
} // namespace lbrfd
