#include <lbrfd/algebra/interruption.h>
#include <lbrfd/solvers/newton.h>
#include <lbrfd/solvers/refinement.h>

namespace lbrfd
{
  namespace
  {
    /// A relative correction below this is converged.
    constexpr double converged_correction = 1e-13;

    /// The relative error that a solve may leave in a mean which no later step corrects.
    constexpr double error_of_neutral_means = 1e-10;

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

      NewtonResult
      solve(BlockVector &y)
      {
        const bool  is_affine   = equations.system.is_affine;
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
            const bool is_fresh   = needs_setup || !solver.can_go_stale();
            if (size <= converged_correction)
              return {is_trusted};
            if (size > settings.reach)
              return {false, true};

            // Deuflhard's test: the next correction must be smaller.
            BlockVector moved     = y;
            double      remaining = HUGE_VAL, damping = 2;
            for (unsigned int i = 0; i < max_dampings && !(remaining <= (1 - damping / 4) * size);
                 ++i)
              {
                (moved = y).add(damping /= 2, correction);
                remaining = norm(next = correction_at(moved));
                if (size <= settings.stalled_correction && remaining > (1 - damping / 4) * size)
                  return {is_trusted, false, drift(correction, next)};

                // Where the Jacobian is true, a step gains so little only if the shift holds it back.
                const bool is_true = is_affine || (is_fresh && damping * size <= safe_correction);
                if (is_true && size > settings.stalled_correction &&
                    remaining > (1 - damping / 2) * size && drift(correction, next) > 0)
                  return {};
                if (size <= safe_correction)
                  break;
              }
            if (remaining < size || size <= safe_correction)
              y.swap(moved);
            else if (needs_setup)
              return {};
            const bool goes_stale = !is_affine && solver.can_go_stale();
            needs_setup           = !(remaining < (goes_stale ? good_contraction : 1) * size);
          }
        return {};
      }

    private:
      /// The mean of a conserved field does not count, as only the errors of the data move it.
      double
      drift(BlockVector correction, BlockVector next) const
      {
        const Discretization &discretization = equations.discretization;
        for (unsigned int field = 0; field < next.n_blocks(); ++field)
          if (equations.traits.fields[field].conserves_mass())
            for (Vector *part : {&correction.block(field), &next.block(field)})
              part->add(-discretization.mean(*part), discretization.one);
        const double size = norm(correction), speed = size * settings.shift;
        return speed > settings.least_drift && norm(next -= correction) < size / 2 ? speed : 0;
      }

      void
      setup(const BlockVector &y)
      {
        try
          {
            solver.setup(shift = settings.shift, {t, y}, true);
            is_singular = false;
          }
        catch (const SingularMatrix &)
          {
            shift = shift > 0 ? shift * rescuing_factor : rescuing_shift;
            solver.setup(shift, {t, y}, true);
            is_singular = true;
          }
        if (settings.may_have_neutral_means && !equations.traits.is_symmetric_linear)
          linearization = equations.linearization({t, y});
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
        if (linearization)
          ShiftedSystem{equations, linearization, solver, shift}.refine(
            correction,
            residual,
            error_of_neutral_means * norm(y) / norm(correction),
            [this](const BlockVector &x) { return norm(x); });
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

      /// Of the latest set-up. There is a linearization only if the solves need refining.
      double                   shift       = 0;
      bool                     is_singular = false;
      Equations::Linearization linearization;
    };
  } // namespace

  NewtonResult
  solve_by_newton(BlockVector          &y,
                  const double          t,
                  const Equations      &equations,
                  Solver               &solver,
                  const NewtonSettings &settings)
  {
    return Newton(t, equations, solver, settings).solve(y);
  }
} // namespace lbrfd
