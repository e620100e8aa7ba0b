#include <lbrfd/algebra/vector_operations.h>
#include <lbrfd/solvers/boundary_strip.h>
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

    /// Enough for a solve that an outer iteration corrects.
    constexpr double rough_reduction = 1e-4;

    /// The same for the Laplacians of a preconditioner, and for a solve that differs on the boundary.
    constexpr double inner_reduction = 0.03, reduction_between_strips = 0.1;

    /// This brings the preconditioned eigenvalues below 2, so that a plain step does no harm.
    constexpr double damping = 0.5;

    /// GMRES keeps so many vectors, and Anderson's method up to so many pairs. One that it drops may be of an outlying eigenvalue, and stall it.
    constexpr unsigned int two_field_basis = 40;
    constexpr std::size_t  anderson_depth  = 100;

    /// The least round-off of a solve, and its size times `least_reduction` for a large condition.
    constexpr double least_round_off  = 1e-13;
    constexpr double scaled_round_off = 1e-19;

    /// That size for one pass of Anderson's method, which would stall below it.
    constexpr double round_off_of_anderson = 1e-18;

    /// At a jump of kappa the first correction may far exceed the solution. A reduction then counts from the solution, down to this one from the correction.
    constexpr double sure_reduction = 1e-9;

    using Map = std::function<void(BlockVector &dst, const BlockVector &src)>;

    /**
     * Anderson's method on x += P (b - K x), which replaces b by the solution. It is GMRES on the preconditioned residual, which is
     * near the error. But it forms that anew for each iterate, so P may hold rough inner solves. Returns the number of iterations.
     */
    unsigned int
    anderson(const Map                                &matrix,
             const std::function<void(BlockVector &)> &precondition,
             BlockVector                              &x,
             const double                              reduction,
             const Ranks                              &ranks)
    {
      ProgressControl control(std::min(reduction, sure_reduction), ranks);
      // Changes of the correction, made orthonormal, each with that of the corrected iterate.
      std::deque<std::pair<BlockVector, BlockVector>> changes;
      const BlockVector                               b          = x;
      BlockVector                                     correction = b;
      x                                                          = 0;
      for (unsigned int iteration = 0;; ++iteration)
        {
          precondition(correction);
          x += correction;
          if (iteration > 0)
            {
              auto &[change, step] = changes.back();
              change -= correction;
              step -= x;
              for (auto earlier = changes.begin(); earlier + 1 != changes.end(); ++earlier)
                {
                  const double overlap = dot(change, earlier->first);
                  combine(change, {{1, &change}, {-overlap, &earlier->first}});
                  combine(step, {{1, &step}, {-overlap, &earlier->second}});
                }
              const double length =
                std::max(std::sqrt(dot(change, change)), std::numeric_limits<double>::min());
              change /= length;
              step /= length;
            }
          std::pair latest(correction, x);
          for (const auto &[change, step] : changes)
            {
              const double overlap = dot(correction, change);
              combine(correction, {{1, &correction}, {-overlap, &change}});
              combine(x, {{1, &x}, {-overlap, &step}});
            }

          const double error = std::sqrt(dot(correction, correction));
          const auto   state = control.check(iteration, error);
          if (state == ProgressControl::success ||
              error <= reduction * std::min(control.initial_value(), std::sqrt(dot(x, x))))
            return iteration + 1;
          if (state == ProgressControl::failure)
            fail_to_converge();

          if (changes.size() == anderson_depth)
            changes.pop_front();
          changes.push_back(std::move(latest));
          matrix(correction, x);
          correction.sadd(-1, b);
        }
    }

    BlockVector
    as_one_block(const Vector &x)
    {
      BlockVector whole(1);
      whole.block(0) = x;
      whole.collect_sizes();
      return whole;
    }

    /// The inverse of K = shift M + A, from that of a matrix which differs from it only on the boundary.
    RecyclingSolver::Inverse
    between_strips(const MixedOperator                        &A,
                   const double                                shift,
                   const std::shared_ptr<const BoundaryStrip> &strip,
                   const RecyclingSolver::Inverse             &other)
    {
      const Map matrix = [A, shift](BlockVector &dst, const BlockVector &src) {
        A.vmult(dst.block(0), src.block(0), shift);
      };
      const auto precondition = [=](BlockVector &x) {
        const BlockVector b        = x;
        BlockVector       residual = b;
        const auto        left     = [&]() -> Vector            &{
          matrix(residual, x);
          residual.sadd(-1, b);
          return residual.block(0);
        };
        strip->relax(x.block(0) = 0, b.block(0));
        other(left(), reduction_between_strips);
        x += residual;
        strip->relax(x.block(0), left());
      };
      return [=](Vector &x, const double reduction) {
        BlockVector whole = as_one_block(x);
        anderson(matrix, precondition, whole, reduction, A.layout().ranks);
        x = whole.block(0);
      };
    }

    /// `least_reduction` is that of the Laplacians. A looser solve would leave the probes with short waves that K magnifies.
    ShiftedSolver
    make_solver(const MixedOperator            &A,
                const double                    shift,
                const RecyclingSolver::Inverse &inverse,
                const double                    least_reduction,
                const bool                      is_symmetric,
                SolverCounts                   &counts)
    {
      Assert(shift > 0, dealii::ExcMessage("The preconditioners need a positive shift."));

      // A nonlinear iteration corrects a rough solve by itself.
      if (!is_symmetric)
        return [inverse](Vector &x, const Vector &b, double) { inverse(x = b, rough_reduction); };

      // Its probes are part of the set-up, and do not count as the steps' iterations. Round-off grows with the condition of the Laplacians.
      const unsigned long n_iterations = counts.n_iterations;
      const auto          recycling    = std::make_shared<RecyclingSolver>(
        A,
        shift,
        inverse,
        RecyclingSolver::Accuracy{least_reduction,
                                  std::max(least_round_off, scaled_round_off / least_reduction)});
      counts.n_iterations = n_iterations;
      return [recycling](Vector &x, const Vector &b, const double tolerance) {
        recycling->solve(x, b, tolerance);
      };
    }
  } // namespace

  ShiftedSolver
  make_two_field_solver(const MixedOperator             &A,
                        std::shared_ptr<const Laplacian> L,
                        const double                     factor,
                        const double                     shift,
                        const VertexSpace               &vertices,
                        const bool                       is_symmetric,
                        SolverCounts                    &counts)
  {
    const double root = std::sqrt(shift), scale = A.potential_scale(shift);
    const auto   H = std::make_shared<MultigridLaplacian>(
      *A.mass, std::move(L), Array::Constant(A.layout().n_owned_cells(), root / factor), vertices);

    // For (u, mu / scale) the system is near [D L; -L D], with D = sqrt(shift) M.
    const Map matrix = [A, root, scale](BlockVector &dst, const BlockVector &src) {
      A.mass->vmult(dst.block(0), src.block(0));
      dst.block(0) *= root;
      A.lower_order->vmult_add(dst.block(0), src.block(0), 1 / root);
      A.transport->vmult_add(dst.block(0), src.block(1), scale * A.transport_factor / root);
      A.potential(dst.block(1), src.block(0));
      dst.block(1).sadd(-root / scale, root, src.block(1));
      A.mass->vmult(dst.block(1), dst.block(1));
    };

    // [D L; -L D + 2L] of Axelsson's PRESB takes two solves with H, and one cycle does for each.
    const Map preconditioner = [H, mass = A.mass, root, factor](BlockVector       &dst,
                                                                const BlockVector &src) {
      owned(dst.block(0)) = (owned(src.block(0)) - owned(src.block(1))) / factor;
      H->multigrid->solve(dst.block(0).begin());
      mass->vmult(dst.block(1), dst.block(0));
      dst.block(1).sadd(-root / factor, 1 / factor, src.block(0));
      H->multigrid->solve(dst.block(1).begin());
      dst.block(0) += dst.block(1);
    };

    const auto inverse = [=, layout = A.layout(), &counts](Vector &x, const double reduction) {
      BlockVector rhs = layout.make_fields(2);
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
        {std::max(finest_two_field_reduction, std::min(reduction * share_of_u, H->least_reduction)),
         layout.ranks},
        dealii::SolverGMRES<BlockVector>::AdditionalData(two_field_basis));
      x = fields.block(0);
    };
    return make_solver(A, shift, inverse, H->least_reduction, is_symmetric, counts);
  }

  ShiftedSolver
  make_split_solver(const MixedOperator &A,
                    const Contrast      &contrast,
                    const Clamps        &clamps,
                    const double         shift,
                    const VertexSpace   &vertices,
                    const bool           is_symmetric,
                    SolverCounts        &counts)
  {
    Assert((contrast.kappa > 0 && contrast.m > 0).all(),
           dealii::ExcMessage("The means must be positive."));
    const std::shared_ptr<const ClampedEdges> clamped_edges = clamps.edges;
    const Array shifts = (shift / (contrast.kappa * contrast.m)).sqrt();

    // A constant m goes into the middle, so that one factor serves twice.
    const auto H_1 =
                 std::make_shared<MultigridLaplacian>(*A.mass, contrast.plain, shifts, vertices),
               H_2 = contrast.with_m ? std::make_shared<MultigridLaplacian>(
                                         *A.mass, contrast.with_m, shifts * contrast.m, vertices) :
                                       H_1;
    const auto middle =
      std::make_shared<BlockDiagonal>(A.stiffness->inverse() * (1 / A.transport_factor));
    if (clamped_edges)
      *middle = *middle * clamped_edges->softening;

    const Map matrix = [A, shift, clamped_edges](BlockVector &dst, const BlockVector &src) {
      if (clamped_edges)
        clamped_edges->vmult(dst, src);
      else
        A.vmult(dst.block(0), src.block(0), shift);
    };

    // The second solve of H_1^-1 middle H_2^-1 magnifies the error of the first, by about the root of its condition.
    const double first_reduction = std::min(inner_reduction, std::sqrt(H_1->least_reduction));
    const auto   precondition    = [=](BlockVector &x) {
      H_2->solve(x.block(0), first_reduction);
      middle->vmult(x.block(0), x.block(0));
      H_1->solve(x.block(0), inner_reduction);
      if (clamped_edges)
        clamped_edges->find_moments(x);
      x *= damping;
    };

    const auto iterate = [=, &counts](Vector &x, const double reduction) {
      BlockVector whole = clamped_edges ? clamped_edges->extended(x) : as_one_block(x);
      counts.n_iterations += anderson(matrix, precondition, whole, reduction, A.layout().ranks);
      x = whole.block(0);
    };
    const RecyclingSolver::Inverse solve =
      clamps.strip ? between_strips(A, shift, clamps.strip, iterate) : iterate;
    const double finest  = std::max(least_round_off, round_off_of_anderson / H_1->least_reduction);
    const auto   inverse = [=](Vector &x, const double reduction) {
      solve(x, std::max(std::min(reduction, first_reduction), finest));
    };
    return make_solver(A, shift, inverse, H_1->least_reduction, is_symmetric, counts);
  }
} // namespace lbrfd
