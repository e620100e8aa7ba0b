#include <lbrfd/solvers/refinement.h>

namespace lbrfd
{
  namespace
  {
    /// Corrections by GMRES shrink irregularly, so only so many in a row without a
    /// gain mean round-off.
    constexpr unsigned int patience = 3;
  } // namespace

  double
  ShiftedSystem::refine(BlockVector                                      &x,
                        const BlockVector                                &b,
                        const double                                      accuracy,
                        const std::function<double(const BlockVector &)> &norm) const
  {
    BlockVector residual = b, correction = b;
    double      error = 1, least = HUGE_VAL;
    for (unsigned int n_without_gain = 0; error > accuracy && n_without_gain < patience;)
      {
        linearization(residual, x);
        for (unsigned int field = 0; field < x.n_blocks(); ++field)
          if (!equations.traits.fields[field].is_algebraic)
            {
              equations.discretization.mass->vmult(correction.block(field), x.block(field));
              residual.block(field).add(shift, correction.block(field));
            }
        residual.sadd(-1, b);
        solver.solve(correction, residual, accuracy * norm(x));
        x += correction;
        error          = norm(correction) / norm(x);
        n_without_gain = error < least / 2 ? 0 : n_without_gain + 1;
        least          = std::min(least, error);
      }
    return error;
  }
} // namespace lbrfd
