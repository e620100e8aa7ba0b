#pragma once

#include <lbrfd/algebra/factorization.h>
#include <lbrfd/algebra/interruption.h>

#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/solver_gmres.h>

namespace lbrfd
{
  [[noreturn]] inline void
  fail_to_converge()
  {
    throw SingularMatrix("the iterative solver does not converge; try Solver/Type = direct, or "
                         "the automatic penalties");
  }

  /// Also ends an iteration that has stopped gaining, or whose user has asked the run to stop.
  class ProgressControl : public dealii::ReductionControl
  {
  public:
    ProgressControl(const double       reduction,
                    const Ranks       &ranks,
                    const unsigned int limit = max_iterations)
      : ReductionControl(limit, 0, reduction, false, false)
      , ranks(ranks)
    {
    }

    State
    check(const unsigned int step, const double error) override
    {
      stop_if_requested(ranks);
      if (error < gain * error_at_last_gain)
        {
          error_at_last_gain = error;
          step_of_last_gain  = step;
        }
      const State state = ReductionControl::check(step, error);
      return state == iterate && step > step_of_last_gain + patience ? failure : state;
    }

  private:
    /// An iteration that needs more steps than `patience` to halve its error would not reach its
    /// goal within the limit either.
    static constexpr unsigned int max_iterations = 2000, patience = 200;
    static constexpr double       gain = 0.5;

    Ranks        ranks;
    double       error_at_last_gain = std::numeric_limits<double>::infinity();
    unsigned int step_of_last_gain  = 0;
  };

  /// What deal.II's solvers take for a matrix or a preconditioner.
  template <typename VectorType>
  struct Product
  {
    std::function<void(VectorType &, const VectorType &)> vmult;
  };

  /// Replaces x by the solution, and returns the number of iterations.
  template <template <typename> class Method, typename VectorType>
  unsigned int
  krylov(const Product<VectorType>                         &matrix,
         const Product<VectorType>                         &preconditioner,
         VectorType                                        &x,
         ProgressControl                                    control,
         const typename Method<VectorType>::AdditionalData &data =
           typename Method<VectorType>::AdditionalData())
  {
    dealii::PrimitiveVectorMemory<VectorType> memory;
    const VectorType                          rhs = x;
    x                                             = 0;
    try
      {
        Method<VectorType>(control, memory, data).solve(matrix, x, rhs, preconditioner);
      }
    catch (const dealii::SolverControl::NoConvergence &)
      {
        fail_to_converge();
      }
    return control.last_step();
  }
} // namespace lbrfd
