#include <lbrfd/solvers/coupled_solver.h>
#include <lbrfd/solvers/krylov.h>

namespace lbrfd
{
  namespace
  {
    /// The nonlinear iteration corrects what GMRES leaves. Where stiff couplings hide an error from
    /// the preconditioner, GMRES must go further, down to round-off.
    constexpr std::array<double, 3> reductions = {1e-3, 1e-6, 1e-9};

    /// The error of the solves within a preconditioner, over that of GMRES.
    constexpr double inner_accuracy = 0.1;

    /// GMRES keeps so many vectors, and without a better choice takes so many iterations.
    constexpr unsigned int gmres_basis     = 60;
    constexpr unsigned int most_iterations = 2000;

    /// A trial may take one iteration for so many numbers that LU would keep for each unknown.
    /// Beyond that it is dearer than LU. The second count keeps easy systems with GMRES.
    constexpr double numbers_per_iteration  = 40;
    constexpr double least_trial_iterations = 20;

    /// A solve must leave less than this share of an error.
    constexpr double trusted_error = 0.05;

    bool
    has_moving_value(const System &system)
    {
      for (const System::Profile &field : system.fields)
        for (const FieldPointer &value : field.fixed_values)
          if (value && value->depends_on(Variable::t))
            return true;
      return false;
    }
  } // namespace

  CoupledSolver::CoupledSolver(const Equations    &equations,
                               const SolverChoice &choice,
                               const bool          only_algebraic)
    : Solver(equations)
    , equations(equations)
    , choice(choice)
    , only_algebraic(only_algebraic)
    , splits(equations, choice.iterative, counts)
    , shifts(weights.size())
    , safe_shifts(weights.size())
  {
    for (unsigned int field = 0; field < weights.size(); ++field)
      if (!only_algebraic || equations.traits.fields[field].is_algebraic)
        fields.push_back(field);
    if (choice.transforms)
      transforms.emplace(equations, counts);
  }

  bool
  CoupledSolver::needs_lu(const unsigned int field) const
  {
    const FieldTraits &traits = equations.traits.fields[field];
    if (traits.is_algebraic && traits.longest_wave == 0)
      return true;
    return !choice.iterative &&
           (equations.setting->is_clamped(field) || equations.forms.penalties.interior ||
            traits.has_extra_term || equations.system.equations[field].order % 2 == 1);
  }

  bool
  CoupledSolver::can_go_stale() const
  {
    // A cautious preconditioner knows the state mainly through the leading coefficients.
    return is_exact() || std::any_of(fields.begin(), fields.end(), [&](const unsigned int field) {
             return evolves(*equations.system.equations[field].leading) ||
                    equations.traits.fields[field].is_algebraic;
           });
  }

  bool
  CoupledSolver::make_preconditioner(const Preconditioner kind, const State &state)
  {
    // The old factors go first, to make room.
    inverses.clear();
    factorizations.clear();

    std::vector<std::vector<unsigned int>> groups;
    double                                 bytes = 0;
    for (const unsigned int field : fields)
      if (kind == Preconditioner::lu_by_field || (kind != Preconditioner::lu && needs_lu(field)))
        groups.push_back(ChainLU::nodes_of(jacobian.value(), {field}, false));
    if (kind == Preconditioner::lu)
      groups = {ChainLU::nodes_of(jacobian.value(), fields, true)};
    for (const std::vector<unsigned int> &nodes : groups)
      bytes += choice.bytes_of_scalar_lu * std::pow(nodes.size(), 2);
    if (kind >= Preconditioner::lu_by_field && bytes > choice.spare_bytes)
      return false;

    std::vector<double> sizes;
    for (const double weight : weights)
      sizes.push_back(1 / weight);
    try
      {
        for (const std::vector<unsigned int> &nodes : groups)
          {
            ++counts.n_factorizations;
            factorizations.emplace_back(jacobian.value(), nodes, safe_shifts, sizes);
          }
        std::map<unsigned int, double> of_others;
        for (const unsigned int field : fields)
          if (kind < Preconditioner::lu_by_field && !needs_lu(field))
            of_others[field] = safe_shifts[field];
        const bool is_cautious = kind == Preconditioner::cautious;
        if (transforms)
          for (const auto &[field, inverse] :
               transforms->preconditioners(of_others, state, is_cautious))
            inverses[field] = [this, inverse = inverse](Vector &x, double) {
              ++counts.n_solves;
              inverse->solve(x.begin());
            };
        for (const auto &[field, shift] : of_others)
          if (inverses.count(field) == 0)
            inverses[field] = splits.make(
              field, shift, state, is_cautious && !equations.traits.fields[field].is_algebraic);
      }
    catch (const SingularMatrix &)
      {
        return false;
      }
    splits.drop_unused();
    return true;
  }

  void
  CoupledSolver::setup(const double shift, const State &state, const bool exact)
  {
    for (const unsigned int field : fields)
      {
        const FieldTraits &traits = equations.traits.fields[field];
        shifts[field]             = !traits.is_algebraic ? shift :
                                    only_algebraic       ? shift * traits.longest_wave :
                                                           0;
        safe_shifts[field]        = shifts[field] + traits.longest_wave;
      }

    jacobian.reset();
    differences.reset();
    reduction = reductions[0];
    // On a line LU of all fields costs little more than their Laplacians, and it knows their coupling.
    // But where a held value moves, each field must first catch up by itself, or that coupling spreads a huge misfit.
    if (equations.model.dimension == 1 && fields.size() > 1 && !choice.iterative &&
        !has_moving_value(equations.system))
      {
        jacobian = equations.jacobian(state);
        if (make_preconditioner(Preconditioner::lu, state) &&
            recovers_a_solution(state, static_cast<unsigned int>(least_trial_iterations)))
          return;
        jacobian.reset();
      }

    const bool laplacians_suffice =
      std::none_of(fields.begin(), fields.end(), [&](const unsigned int field) {
        return needs_lu(field) || equations.setting->is_clamped(field);
      });
    if (!exact && laplacians_suffice && make_preconditioner(Preconditioner::cautious, state))
      return;

    const double numbers_of_lu = fields.size() * choice.bytes_of_scalar_lu / sizeof(double) *
                                 equations.discretization.layout.ranks.size() /
                                 state.y.block(0).size();
    const unsigned int trial_iterations = std::clamp<double>(
      numbers_of_lu / numbers_per_iteration, least_trial_iterations, gmres_basis);

    // Where the residual needs no matrix, one for the Jacobian would cost more than all else.
    if (transforms && laplacians_suffice && make_preconditioner(Preconditioner::split, state))
      {
        differences.emplace(equations, state);
        if (recovers_a_solution(state, trial_iterations))
          return;
        differences.reset();
      }

    jacobian = equations.jacobian(state);
    for (const Preconditioner kind :
         {Preconditioner::split, Preconditioner::lu_by_field, Preconditioner::lu})
      if (!choice.iterative && make_preconditioner(kind, state) &&
          recovers_a_solution(state, trial_iterations))
        return;

    // Without a better preconditioner, GMRES takes as long as it needs.
    if (make_preconditioner(Preconditioner::split, state))
      for (const double further : reductions)
        if (reduction = further; recovers_a_solution(state, most_iterations))
          return;
    throw SingularMatrix("the coupled equations are singular, or too hard for their solver");
  }

  bool
  CoupledSolver::recovers_a_solution(const State &state, const unsigned int max_iterations) const
  {
    // Constants and the solution itself are the slowest to show in a residual.
    const Discretization &space = equations.discretization;
    BlockVector           known = space.layout.make_fields(weights.size());
    for (const unsigned int field : fields)
      {
        known.block(field).equ(1 / (weights[field] * std::sqrt(space.volume)), space.one);
        if (const double size = space.mass->norm(state.y.block(field)); size > 0)
          known.block(field).add(1 / (2 * weights[field] * size), state.y.block(field));
      }
    known = nudged(known, 1);

    BlockVector x = known;
    apply(x, known);
    try
      {
        gmres(x, max_iterations);
      }
    catch (const SingularMatrix &)
      {
        return false;
      }
    x -= known;
    return std::all_of(fields.begin(), fields.end(), [&](const unsigned int field) {
      return space.mass->norm(x.block(field)) <
             trusted_error * space.mass->norm(known.block(field));
    });
  }

  void
  CoupledSolver::precondition(BlockVector &x) const
  {
    for (const auto &[field, inverse] : inverses)
      inverse(x.block(field), inner_accuracy * reduction);
    for (const ChainLU &lu : factorizations)
      lu.solve(x);
    counts.n_solves += factorizations.size();
  }

  void
  CoupledSolver::apply(BlockVector &dst, const BlockVector &src) const
  {
    if (differences)
      differences->vmult(dst, src, weights);
    else
      equations.apply_jacobian(dst, jacobian.value(), src);
    Vector weighted;
    weighted.reinit(src.block(0), true);
    for (unsigned int field = 0; field < weights.size(); ++field)
      if (std::count(fields.begin(), fields.end(), field) == 0)
        dst.block(field) = 0;
      else
        {
          equations.discretization.mass->vmult(weighted, src.block(field));
          owned(dst.block(field)) += shifts[field] * owned(weighted);
        }
  }

  void
  CoupledSolver::gmres(BlockVector &x, const unsigned int max_iterations) const
  {
    // The weighted, preconditioned residual is near the relative error of each field.
    const auto weigh = [&](BlockVector &vector, const double power) {
      for (const unsigned int field : fields)
        owned(vector.block(field)) *= std::pow(weights[field], power);
    };
    BlockVector unweighted = x;
    const auto  matrix     = [&](BlockVector &dst, const BlockVector &src) {
      if (src.all_zero())
        {
          dst = 0;
          return;
        }
      weigh(unweighted = src, -1);
      apply(dst, unweighted);
      precondition(dst);
      weigh(dst, 1);
    };

    precondition(x);
    weigh(x, 1);
    if (!std::isfinite(x.l2_norm()))
      return;
    counts.n_iterations += krylov<dealii::SolverGMRES, BlockVector>(
      {matrix},
      {[](BlockVector &dst, const BlockVector &src) { dst = src; }},
      x,
      {reduction, equations.discretization.layout.ranks, max_iterations},
      dealii::SolverGMRES<BlockVector>::AdditionalData(gmres_basis));
    weigh(x, -1);
  }

  void
  CoupledSolver::solve(BlockVector &x, const BlockVector &b, double) const
  {
    for (unsigned int field = 0; field < weights.size(); ++field)
      if (std::count(fields.begin(), fields.end(), field) > 0)
        owned(x.block(field)) = owned(b.block(field));
      else
        x.block(field) = 0;
    if (is_exact())
      gmres(x, most_iterations);
    else if (std::isfinite(dot(x, x)))
      precondition(x);

    restore_means(x, b, safe_shifts, equations);
  }
} // namespace lbrfd
