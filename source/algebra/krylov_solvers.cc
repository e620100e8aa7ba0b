#include <lbrfd/algebra/factorization.h>
#include <lbrfd/algebra/recycling_solver.h>
#include <lbrfd/algebra/shifted_solvers.h>

#include <deal.II/lac/solver_gmres.h>

namespace lbrfd
{
  namespace
  {
    constexpr unsigned int max_iterations = 2000;

    /**
     * deal.II's SolverCG judges the plain residual, which h^-4 fills with harmless short waves. The
     * preconditioned residual in the mass norm, judged here, is close to the error.
     */
    void
    conjugate_gradients(const MixedOperator &A,
                        const double         shift,
                        const ShiftedSolver &preconditioner,
                        Vector              &x,
                        const double         reduction,
                        SolverCounts        &counts)
    {
      Vector residual = x, z = x, direction = x, image = x;
      x           = 0;
      double goal = 0, previous_product = 0;
      for (unsigned int iteration = 0; iteration < max_iterations; ++iteration)
        {
          preconditioner(z, residual, 0);
          const double error = A.mass->norm(z), product = z * residual;
          if (iteration == 0)
            goal = reduction * error;
          if (error <= goal || product == 0)
            return;
          if (!(product > 0))
            break;

          ++counts.n_iterations;
          direction.sadd(iteration == 0 ? 0 : product / previous_product, z);
          A.vmult(image, direction, shift);
          const double length = product / (direction * image);
          x.add(length, direction);
          residual.add(-length, image);
          previous_product = product;
        }
      throw RunError("the iterative solver does not converge; try Solver/Type = direct, or the "
                     "automatic penalties");
    }

    /// What deal.II's solvers take for a matrix or a preconditioner.
    struct Product
    {
      std::function<void(Vector &, const Vector &)> vmult;
    };
  } // namespace

  ShiftedSolver
  make_conjugate_gradients(const MixedOperator &A,
                           const double         shift,
                           const ShiftedSolver &preconditioner,
                           SolverCounts        &counts)
  {
    const auto solver = std::make_shared<RecyclingSolver>(
      A, shift, [A, shift, preconditioner, &counts](Vector &b, const double reduction) {
        conjugate_gradients(
          A, shift, preconditioner, b, std::clamp(reduction, 1e-12, 1e-2), counts);
      });
    return [solver](Vector &x, const Vector &b, const double tolerance) {
      solver->solve(x, b, tolerance);
    };
  }

  ShiftedSolver
  make_gmres(const MixedOperator &A,
             const double         shift,
             const ShiftedSolver &preconditioner,
             SolverCounts        &counts)
  {
    return [A, shift, preconditioner, &counts](Vector &x, const Vector &b, double) {
      dealii::ReductionControl    control(max_iterations, 0, 1e-4, false, false);
      dealii::SolverGMRES<Vector> gmres(control, dealii::SolverGMRES<Vector>::AdditionalData(100));
      x = 0;
      try
        {
          gmres.solve(
            Product{[&](Vector &dst, const Vector &src) { A.vmult(dst, src, shift); }},
            x,
            b,
            Product{[&](Vector &dst, const Vector &src) { preconditioner(dst, src, 0); }});
        }
      catch (const dealii::SolverControl::NoConvergence &)
        {
          throw SingularMatrix("the iterative solver does not converge");
        }
      counts.n_iterations += control.last_step();
    };
  }
} // namespace lbrfd
