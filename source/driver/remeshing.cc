#include <lbrfd/driver/machine/resources.h>
#include <lbrfd/driver/remeshing.h>
#include <lbrfd/equations/error_estimator.h>

namespace lbrfd
{
  namespace
  {
    /// A new mesh aims at this multiple of the tolerance.
    constexpr double aimed_error = 0.7;

    /// A result without time may be coarsened while its error exceeds this multiple. After that,
    /// refining alone must end the search.
    constexpr double error_to_coarsen = 3;

    /// The first mesh takes at most so many rounds.
    constexpr unsigned int most_rounds = 20;

    /// Once it has relaxed under the equations, a polynomial errs by about this much
    /// more than the best one.
    constexpr double error_over_projection = 1.5;

    /// An initial value that a cell still misses by this share of its range looks like a jump,
    /// which no mesh resolves. The first mesh gives up on it at so many cells or levels.
    constexpr double       error_of_a_jump   = 0.03;
    constexpr double       cells_for_a_jump  = 1e4;
    constexpr unsigned int levels_for_a_jump = 10;

    /// Grading adds cells to a plan. If they do not fit, the next plan leaves this margin too.
    constexpr double margin_for_grading = 0.95;
  } // namespace

  MeshGoal
  goal_of(const RunInput &input,
          const Domain   &domain,
          const double    tolerance,
          const bool      may_coarsen,
          const double    time)
  {
    const FunctionSpace &space       = *domain.discretization->space;
    const unsigned int   given_level = domain.coarse->n_refinements;
    return {
      aimed_error * tolerance,
      given_level,
      std::min({given_level + input.adaptation.most_refinements,
                space.tree.last_level(),
                time < domain.early_limit.until ? std::max(domain.early_limit.level, given_level) :
                                                  space.tree.last_level()}),
      most_cells(input, domain, space.layout.ranks),
      may_coarsen};
  }

  std::optional<Domain>
  build_domain(const RunInput    &input,
               const Domain      &domain,
               const MeshPlanner &planner,
               const MeshGoal    &goal,
               MeshPlan          &plan)
  {
    const FunctionSpace &present = *domain.discretization->space;
    for (MeshGoal smaller = goal;; plan = planner(smaller))
      {
        const auto   space   = refined_space(input, domain, plan.refined);
        const double n_cells = space->layout.n_global_cells();
        if (!present.layout.ranks.any(space->cell_keys() != present.cell_keys()))
          return {};
        if (n_cells <= goal.most_cells)
          return with_space(domain, space);
        smaller.most_cells = margin_for_grading * plan.n_cells * goal.most_cells / n_cells;
      }
  }

  Domain
  adapt_to_initial_value(const RunInput &input, Domain domain)
  {
    for (unsigned int round = 0; round < most_rounds; ++round)
      {
        const Discretization &discretization = *domain.discretization;
        const Ranks          &ranks          = discretization.layout.ranks;
        Array                 squares        = Array::Zero(discretization.layout.n_owned_cells());
        bool                  has_jump       = false;
        for (unsigned int w = 0; w < input.model.fields.size(); ++w)
          if (const ModelField &field = input.model.fields[w];
              !input.system->fields[w].is_algebraic)
            {
              const Vector u   = discretization.project(*field.initial_value, 0);
              const Array  own = squared_distances(discretization, u, *field.initial_value, 0);
              const auto [least, greatest] = value_range(discretization, u);
              if (const double size = discretization.mass->norm(u); size > 0)
                squares = squares.max(own * std::pow(error_over_projection / size, 2));
              has_jump |= (own > std::pow(error_of_a_jump * (greatest - least), 2) *
                                   discretization.cell_volumes())
                            .any();
            }

        // A round that finds the mesh good enough still coarsens what the wide steps
        // before it have overdone.
        const bool is_enough = std::sqrt(ranks.sum(squares.sum())) <= input.adaptation.tolerance;
        if (is_enough && round == 0)
          break;
        MeshGoal goal = goal_of(input, domain, input.adaptation.tolerance, true, 0);
        if (ranks.any(has_jump) && input.data_tolerance == 0)
          {
            goal.most_cells =
              std::min(goal.most_cells, std::max(cells_for_a_jump, domain.size.n_cells));
            goal.greatest_level =
              std::min(goal.greatest_level, goal.least_level + levels_for_a_jump);
          }
        const MeshPlanner     planner(discretization, squares);
        MeshPlan              plan = planner(goal);
        std::optional<Domain> next = is_enough || plan.refines ?
                                       build_domain(input, domain, planner, goal, plan) :
                                       std::nullopt;
        if (next)
          domain = std::move(*next);
        if (!next || is_enough || plan.lacks_cells)
          break;
      }
    return domain;
  }

  std::optional<Domain>
  adapt_to_error(const RunInput &input,
                 const Domain   &domain,
                 const Array    &squares,
                 bool           &lacks_cells)
  {
    const double error     = std::sqrt(domain.discretization->layout.ranks.sum(squares.sum())),
                 tolerance = input.adaptation.tolerance;
    if (!(error > tolerance))
      return {};
    const MeshGoal goal = goal_of(input, domain, tolerance, error > error_to_coarsen * tolerance);
    const MeshPlanner     planner(*domain.discretization, squares);
    MeshPlan              plan = planner(goal);
    std::optional<Domain> next =
      plan.refines ? build_domain(input, domain, planner, goal, plan) : std::nullopt;
    lacks_cells = plan.lacks_cells;
    return next;
  }

  std::string
  describe_shortfall(const RunInput    &input,
                     const Domain      &domain,
                     const bool         lacks_cells,
                     const std::string &consequence)
  {
    return input.parameters.get("Space/Tolerance").origin + ": this tolerance needs " +
           (lacks_cells ? "more memory than the " + describe_bytes(domain.memory.value) + " that " +
                            domain.memory.origin + " leaves" :
                          "more than the " + std::to_string(input.adaptation.most_refinements) +
                            " refinements that Space/Maximum refinements allows") +
           ". " + consequence +
           (lacks_cells ? ". A higher degree may need less." : ". Raise that, or the degree.");
  }

  std::shared_ptr<const FirstSetup>
  on_first_mesh(const RunInput &input, const Domain &domain)
  {
    const auto given = std::make_shared<FirstSetup>(input, domain);
    return input.adaptation.tolerance > 0 ?
             std::make_shared<FirstSetup>(input, adapt_to_initial_value(input, domain)) :
             given;
  }
} // namespace lbrfd
