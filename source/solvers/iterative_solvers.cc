#include <lbrfd/algebra/vector_operations.h>
#include <lbrfd/solvers/clamped_edges.h>
#include <lbrfd/solvers/krylov.h>
#include <lbrfd/solvers/multigrid_laplacian.h>
#include <lbrfd/solvers/recycling_solver.h>
#include <lbrfd/solvers/shifted_solvers.h>

namespace lbrfd
{
  namespace
  {
    /// The reduction that round-off still allows a solve on two fields.
    constexpr double finest_two_field_reduction = 1e-14;

    /// Enough for a solve that an outer iteration corrects, and for one that only sizes an error.
    constexpr double rough_reduction    = 1e-4;
    constexpr double roughest_reduction = 1e-3;

    /// GMRES keeps so many vectors: about what it needs with the one preconditioner and the other.
    constexpr unsigned int two_field_basis = 40;
    constexpr unsigned int split_basis     = 60;

    /// A direction of conjugate gradients is made conjugate to so many before it.
    constexpr std::size_t kept_directions = 20;

    /// The least round-off of a solve, and its size times `least_reduction` for a large condition.
    constexpr double least_round_off  = 1e-13;
    constexpr double scaled_round_off = 1e-19;

    /// The preconditioner H_2 middle^-1 H_1.
    struct Splitting
    {
      std::shared_ptr<const MultigridLaplacian> H_1, H_2;
      std::shared_ptr<const BlockDiagonal>      middle;
      std::shared_ptr<const ClampedEdges>       clamped_edges;
    };

    /// Solves with K = shift M + A.
    class IterativeSolver
    {
    public:
      IterativeSolver(MixedOperator A,
                      Splitting     splitting,
                      const double  shift,
                      SolverCounts &counts)
        : A(std::move(A))
        , shift(shift)
        , splitting(std::move(splitting))
        , scale(this->A.potential_scale(shift))
        , least_reduction(this->splitting.H_1->least_reduction)
        , counts(counts)
      {
        Assert(shift > 0, dealii::ExcMessage("The preconditioners need a positive shift."));
      }

      /**
       * For (u, mu / scale) the system is near [D L; -L D], with D = sqrt(shift) M. The
       * preconditioner [D L; -L D + 2L] of Axelsson's PRESB takes two solves with H, and one cycle
       * does for each.
       */
      void
      two_field_gmres(Vector &x, const double reduction) const
      {
        const double root      = std::sqrt(shift);
        const auto  &multigrid = splitting.H_1->multigrid;
        const auto   matrix    = [&](BlockVector &dst, const BlockVector &src) {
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
          {std::max(finest_two_field_reduction, std::min(reduction * share_of_u, least_reduction)),
           A.layout().ranks},
          dealii::SolverGMRES<BlockVector>::AdditionalData(two_field_basis));
        x = fields.block(0);
      }

      /**
       * deal.II's SolverCG judges the plain residual, which h^-4 fills with harmless
       * short waves. The preconditioned residual in the mass norm, judged here, is close
       * to the error. Directions are made conjugate one by one, so the preconditioner
       * need not be symmetric or exact.
       */
      void
      conjugate_gradients(Vector &x, const double reduction) const
      {
        struct Direction
        {
          Vector vector, image;
          double energy;
        };
        std::deque<Direction> directions;
        Vector                residual = x, z = x, image = x;
        x = 0;
        ProgressControl control(std::clamp(reduction, finest_reduction, roughest_reduction),
                                A.layout().ranks);
        for (unsigned int iteration = 0;; ++iteration)
          {
            precondition(z, residual);
            const auto state = control.check(iteration, A.mass->norm(z));
            if (state == ProgressControl::success)
              return;

            ++counts.n_iterations;
            for (const Direction &earlier : directions)
              owned(z) -= dot(z, earlier.image) / earlier.energy * owned(earlier.vector);
            A.vmult(image, z, shift);
            const double energy = dot(z, image);
            if (energy == 0)
              return;
            if (state == ProgressControl::failure || !(energy > 0))
              fail_to_converge();
            const double length = dot(z, residual) / energy;
            owned(x) += length * owned(z);
            owned(residual) -= length * owned(image);
            directions.push_back({z, image, energy});
            if (directions.size() > kept_directions)
              directions.pop_front();
          }
      }

      void
      gmres(Vector &x, const double reduction) const
      {
        counts.n_iterations += krylov<dealii::SolverGMRES, Vector>(
          {[&](Vector &dst, const Vector &src) { A.vmult(dst, src, shift); }},
          {[&](Vector &dst, const Vector &src) { precondition(dst, src); }},
          x,
          {reduction, A.layout().ranks},
          dealii::SolverGMRES<Vector>::AdditionalData(split_basis));
      }

      /// Round-off in a solve grows with the condition of H.
      RecyclingSolver::Accuracy
      accuracy(const bool uses_two_fields) const
      {
        return {uses_two_fields ? least_reduction : roughest_reduction,
                std::max(least_round_off, scaled_round_off / least_reduction)};
      }

    private:
      void
      precondition(Vector &dst, const Vector &src) const
      {
        if (splitting.clamped_edges)
          splitting.clamped_edges->precondition(
            dst, src, [this](Vector &x, const Vector &b) { split(x, b); });
        else
          split(dst, src);
      }

      /// dst = H_1^-1 middle H_2^-1 src. The second solve magnifies the error of the first.
      void
      split(Vector &dst, const Vector &src) const
      {
        splitting.H_2->solve(dst = src, least_reduction);
        splitting.middle->vmult(dst, dst);
        splitting.H_1->solve(dst, rough_reduction);
      }

      MixedOperator A;
      double        shift;
      Splitting     splitting;
      double        scale;

      /// A looser solve leaves short waves of u that outweigh the correction in the norm of K.
      double        least_reduction;
      SolverCounts &counts;
    };

    ShiftedSolver
    make_solver(const MixedOperator &A,
                const Splitting     &splitting,
                const double         shift,
                const bool           is_symmetric,
                const bool           uses_two_fields,
                SolverCounts        &counts)
    {
      const auto solver  = std::make_shared<IterativeSolver>(A, splitting, shift, counts);
      const auto method  = uses_two_fields ? &IterativeSolver::two_field_gmres :
                           is_symmetric    ? &IterativeSolver::conjugate_gradients :
                                             &IterativeSolver::gmres;
      const auto inverse = [solver, method](Vector &b, const double reduction) {
        (*solver.*method)(b, reduction);
      };

      // A nonlinear iteration corrects a rough solve by itself.
      if (!is_symmetric)
        return [inverse](Vector &x, const Vector &b, double) { inverse(x = b, rough_reduction); };
      // Its probes are part of the set-up, and do not count as the steps' iterations.
      const unsigned long n_iterations = counts.n_iterations;
      const auto          recycling =
        std::make_shared<RecyclingSolver>(A, shift, inverse, solver->accuracy(uses_two_fields));
      counts.n_iterations = n_iterations;
      return [recycling](Vector &x, const Vector &b, const double tolerance) {
        recycling->solve(x, b, tolerance);
      };
    }
  } // namespace

  ShiftedSolver
  make_iterative_solver(const MixedOperator &A,
                        const Laplacian     &L,
                        const double         shift,
                        const VertexSpace   &vertices,
                        const OperatorKind  &kind,
                        SolverCounts        &counts)
  {
    const auto H = std::make_shared<MultigridLaplacian>(
      *A.mass, L, Array::Constant(A.layout().n_owned_cells(), std::sqrt(shift)), vertices);

    // On a clamped edge mu has no boundary condition, and only K itself is near a square of H.
    return make_solver(
      A, {H, H, A.mass, kind.clamped_edges}, shift, kind.is_symmetric, !kind.clamped_edges, counts);
  }

  ShiftedSolver
  make_iterative_solver(const MixedOperator &A,
                        const Contrast      &contrast,
                        const double         shift,
                        const VertexSpace   &vertices,
                        const OperatorKind  &kind,
                        SolverCounts        &counts)
  {
    Assert((contrast.kappa > 0 && contrast.m > 0).all(),
           dealii::ExcMessage("The means must be positive."));
    const Array shifts = (shift / (contrast.kappa * contrast.m)).sqrt();

    // A constant m goes into the middle, so that one factor serves twice.
    Splitting splitting;
    splitting.clamped_edges = kind.clamped_edges;
    splitting.H_1           = splitting.H_2 =
      std::make_shared<MultigridLaplacian>(*A.mass, *contrast.plain, shifts, vertices);
    if (contrast.with_m)
      splitting.H_2 = std::make_shared<MultigridLaplacian>(
        *A.mass, *contrast.with_m, shifts * contrast.m, vertices);
    splitting.middle =
      std::make_shared<BlockDiagonal>(A.stiffness->inverse() * (1 / A.transport_factor));
    return make_solver(A, splitting, shift, kind.is_symmetric, false, counts);
  }
} // namespace lbrfd
