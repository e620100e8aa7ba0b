#include <lbrfd/algebra/multigrid.h>
#include <lbrfd/algebra/recycling_solver.h>
#include <lbrfd/algebra/shifted_solvers.h>

#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/solver_gmres.h>

namespace lbrfd
{
  namespace
  {
    constexpr unsigned int max_iterations = 2000;

    /// What deal.II's solvers take for a matrix or a preconditioner.
    template <typename VectorType>
    struct Product
    {
      std::function<void(VectorType &, const VectorType &)> vmult;
    };

    [[noreturn]] void
    fail_to_converge()
    {
      throw SingularMatrix("the iterative solver does not converge; try Solver/Type = direct, or "
                           "the automatic penalties");
    }

    /// Replaces x by the solution, and returns the number of iterations.
    template <template <typename> class Solver, typename VectorType>
    unsigned int
    krylov(const Product<VectorType>                         &matrix,
           const Product<VectorType>                         &preconditioner,
           VectorType                                        &x,
           const double                                       reduction,
           const typename Solver<VectorType>::AdditionalData &data =
             typename Solver<VectorType>::AdditionalData())
    {
      dealii::ReductionControl                  control(max_iterations, 0, reduction, false, false);
      dealii::PrimitiveVectorMemory<VectorType> memory;
      const VectorType                          rhs = x;
      x                                             = 0;
      try
        {
          Solver<VectorType>(control, memory, data).solve(matrix, x, rhs, preconditioner);
        }
      catch (const dealii::SolverControl::NoConvergence &)
        {
          fail_to_converge();
        }

      return control.last_step();
    }

    /// Solves with K = shift M + A, given multigrid for H = sqrt(shift) M + L.
    class IterativeSolver
    {
    public:
      IterativeSolver(MixedOperator      A,
                      const Laplacian   &L,
                      const double       shift,
                      const VertexSpace &vertices,
                      SolverCounts      &counts)
        : A(std::move(A))
        , shift(shift)
        , H(shifted_laplacian(*this->A.mass, L, std::sqrt(shift)))
        , multigrid(make_multigrid(H, vertices))
        , scale(this->A.potential_scale(shift))
        , least_reduction(
            std::max(1e-2 / mean_condition(H, *this->A.mass, std::sqrt(shift)), 1e-11))
        , counts(counts)
      {
      }

      /**
       * For (u, mu / scale) the system is near [D L; -L D], with D = sqrt(shift) M. The
       * preconditioner [D L; -L D + 2L] of Axelsson's PRESB takes two solves with H, and one cycle
       * does for each.
       */
      void
      two_field_gmres(Vector &x, const double reduction) const
      {
        const double root   = std::sqrt(shift);
        const auto   matrix = [&](BlockVector &dst, const BlockVector &src) {
          A.mass->vmult(dst.block(0), src.block(0));
          dst.block(0) *= root;
          A.lower_order->vmult_add(dst.block(0), src.block(0), 1 / root);
          A.transport->vmult_add(dst.block(0), src.block(1), scale * A.transport_factor / root);
          A.potential(dst.block(1), src.block(0));
          dst.block(1).sadd(-root / scale, root, src.block(1));
          A.mass->vmult(dst.block(1), dst.block(1));
        };
        const auto preconditioner = [&](BlockVector &dst, const BlockVector &src) {
          owned(dst.block(0)) = owned(src.block(0)) - owned(src.block(1));
          multigrid->solve(dst.block(0).begin());
          A.mass->vmult(dst.block(1), dst.block(0));
          dst.block(1).sadd(-root, src.block(0));
          multigrid->solve(dst.block(1).begin());
          dst.block(0) += dst.block(1);
        };

        BlockVector rhs(2);
        rhs.block(0) = rhs.block(1) = A.layout().make_vector();
        rhs.collect_sizes();
        rhs.block(0).equ(1 / root, x);
        BlockVector fields = rhs;
        preconditioner(fields, rhs);

        // The preconditioned residual is near the error of both fields, and is held to that of u.
        const double share_of_u            = fields.block(0).l2_norm() / fields.l2_norm();
        const auto   preconditioned_matrix = [&](BlockVector &dst, const BlockVector &src) {
          if (src.all_zero())
            dst = 0;
          else
            {
              matrix(rhs, src);
              preconditioner(dst, rhs);
            }
        };
        counts.n_iterations += krylov<dealii::SolverGMRES, BlockVector>(
          {preconditioned_matrix},
          {[](BlockVector &dst, const BlockVector &src) { dst = src; }},
          fields,
          std::max(1e-14, std::min(reduction * share_of_u, least_reduction)),
          dealii::SolverGMRES<BlockVector>::AdditionalData(40));
        x = fields.block(0);
      }

      /**
       * deal.II's SolverCG judges the plain residual, which h^-4 fills with harmless short waves.
       * The preconditioned residual in the mass norm, judged here, is close to the error.
       */
      void
      conjugate_gradients(Vector &x, const double reduction) const
      {
        Vector residual = x, z = x, direction = x, image = x;
        x           = 0;
        double goal = 0, previous_product = 0;
        for (unsigned int iteration = 0; iteration < max_iterations; ++iteration)
          {
            split(z, residual);
            const double error = A.mass->norm(z), product = z * residual;
            if (iteration == 0)
              goal = std::clamp(reduction, 1e-11, 1e-3) * error;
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
        fail_to_converge();
      }

      void
      gmres(Vector &x, const double reduction) const
      {
        counts.n_iterations += krylov<dealii::SolverGMRES, Vector>(
          {[&](Vector &dst, const Vector &src) { A.vmult(dst, src, shift); }},
          {[&](Vector &dst, const Vector &src) { split(dst, src); }},
          x,
          reduction,
          dealii::SolverGMRES<Vector>::AdditionalData(150));
      }

      /// Round-off in a solve grows with the condition of H.
      RecyclingSolver::Accuracy
      accuracy(const OperatorKind &kind) const
      {
        return {kind.is_clamped ? 1e-3 : least_reduction, std::max(1e-13, 1e-19 / least_reduction)};
      }

    private
      : /// dst = H^-1 M H^-1 src. The square magnifies the solves' errors by the condition of H.
      void
      split(Vector &dst, const Vector &src) const
      {
        const Product<Vector> matrix{[&](Vector &y, const Vector &x) { H.vmult_add(y = 0, x); }};
        const Product<Vector> cycle{
          [&](Vector &y, const Vector &x) { multigrid->solve((y = x).begin()); }};
        krylov<dealii::SolverCG>(matrix, cycle, dst = src, least_reduction);
        A.mass->vmult(dst, dst);
        krylov<dealii::SolverCG>(matrix, cycle, dst, 1e-4);
      }

      MixedOperator                  A;
      double                         shift;
      CellBlockMatrix                H;
      std::unique_ptr<Factorization> multigrid;
      double                         scale;

      /// A looser solve leaves short waves of u that outweigh the correction in the norm of K.
      double        least_reduction;
      SolverCounts &counts;
    };
  } // namespace

  ShiftedSolver
  make_iterative_solver(const MixedOperator &A,
                        const Laplacian     &L,
                        const double         shift,
                        const VertexSpace   &vertices,
                        const OperatorKind  &kind,
                        SolverCounts        &counts)
  {
    // On a clamped edge mu has no boundary condition, and only K itself is near a square of H.
    const auto solver  = std::make_shared<IterativeSolver>(A, L, shift, vertices, counts);
    const auto method  = !kind.is_clamped  ? &IterativeSolver::two_field_gmres :
                         kind.is_symmetric ? &IterativeSolver::conjugate_gradients :
                                             &IterativeSolver::gmres;
    const auto inverse = [solver, method](Vector &b, const double reduction) {
      (*solver.*method)(b, reduction);
    };

    // A nonlinear iteration corrects a rough solve by itself.
    if (!kind.is_symmetric)
      return [inverse](Vector &x, const Vector &b, double) { inverse(x = b, 1e-4); };
    // Its probes are part of the set-up, and do not count as the steps' iterations.
    const unsigned long n_iterations = counts.n_iterations;
    const auto          recycling =
      std::make_shared<RecyclingSolver>(A, shift, inverse, solver->accuracy(kind));
    counts.n_iterations = n_iterations;
    return [recycling](Vector &x, const Vector &b, const double tolerance) {
      recycling->solve(x, b, tolerance);
    };
  }
} // namespace lbrfd
