#include <lbrfd/equations/terms/linearization.h>

namespace lbrfd
{
  namespace
  {
    /// Adds factor times the derivatives of (law, q). Those by the stages come first, as they are of a higher order.
    void
    add_derivatives(Derivatives &derivatives,
                    Evaluation  &evaluation,
                    const Law   &law,
                    const double factor)
    {
      for (auto entry = law.derivatives.rbegin(); entry != law.derivatives.rend(); ++entry)
        if (const auto [unknown, direction] = as_field_variable(entry->first).value();
            evaluation.terms.system.lifts_slopes())
          derivatives.push_back(
            {entry->first, factor, nullptr, evaluation.weighted_mass(entry->second)});
        else
          derivatives.push_back({value_of_field(unknown),
                                 factor,
                                 nullptr,
                                 evaluation.weighted_mass(entry->second, direction)});
    }

    class ChainBuilder
    {
      using Links = std::vector<OperatorChain::Link>;

    public:
      explicit ChainBuilder(Evaluation &evaluation)
        : evaluation(evaluation)
        , terms(evaluation.terms)
        , system(terms.system)
        , chain(
            evaluation.discretization.layout, evaluation.discretization.mass, system.fields.size())
      {
      }

      OperatorChain
      build()
      {
        for (unsigned int field = 0; field < system.fields.size(); ++field)
          for (const OperatorChain::Link &link : links_of(field))
            chain.nodes[field].links.push_back(link);
        return std::move(chain);
      }

    private:
      Links
      as_links(const Derivatives &derivatives)
      {
        Links links;
        for (const auto &[by, factor, sparse, local] : derivatives)
          links.push_back({node_of(by), factor, sparse, local});
        return links;
      }

      unsigned int
      node_of(const Variable variable)
      {
        const auto [unknown, direction] = as_field_variable(variable).value();
        if (!direction && !system.is_stage(variable))
          return unknown;
        if (const auto known = nodes.find(variable); known != nodes.end())
          return known->second;

        const unsigned int field = system.equations[unknown].field;
        if (!direction)
          return nodes[variable] = chain.add_stage({field, false, links_of(unknown)});
        const auto &[gradient, loads] = terms.lifting(unknown);
        Derivatives derivatives{{value_of_field(unknown), 1, gradient.matrices[*direction]}};
        loads[*direction].linearize(derivatives, evaluation, -1);
        return nodes[variable] = chain.add_stage({field, true, as_links(derivatives)});
      }

      const Links &
      links_of(const unsigned int number)
      {
        if (const auto known = rows.find(number); known != rows.end())
          return known->second;
        const System::Equation &equation = system.equations[number];

        Derivatives laplacians;
        for (const Diffusion &diffusion : terms.equation(number).diffusions)
          diffusion.linearize_laplacian(laplacians, evaluation);
        Links links = as_links(laplacians);

        // A constant multiple of a stage needs no node for it, which keeps LU small.
        for (const auto &[stage, rate] : equation.decays)
          for (const OperatorChain::Link &link : links_of(stage))
            links.emplace_back(link).factor *= rate;
        for (const OperatorChain::Link &link : as_links(local_derivatives(evaluation, number)))
          links.push_back(link);

        for (const FluxTerm &flux : equation.fluxes)
          for (unsigned int d = 0; d < flux.components.size(); ++d)
            if (const Law &component = flux.components[d]; !component.derivatives.empty())
              {
                Derivatives derivatives;
                add_derivatives(derivatives, evaluation, component, 1);
                links.push_back({chain.add_stage({equation.field, true, as_links(derivatives)}),
                                 1,
                                 terms.gradient(flux.is_open).transposes[d]});
              }
        return rows[number] = links;
      }

      Evaluation                      &evaluation;
      const Terms                     &terms;
      const System                    &system;
      OperatorChain                    chain;
      std::map<Variable, unsigned int> nodes;
      std::map<unsigned int, Links>    rows;
    };
  } // namespace

  Derivatives
  local_derivatives(Evaluation &evaluation, const unsigned int number)
  {
    const System::Equation  &equation = evaluation.terms.system.equations[number];
    const Terms::OfEquation &workers  = evaluation.terms.equation(number);
    Derivatives              derivatives;
    for (const Law &source : equation.sources)
      add_derivatives(derivatives, evaluation, source, -1);
    for (const Diffusion &diffusion : workers.diffusions)
      diffusion.linearize_rest(derivatives, evaluation);
    for (const Damping &damping : workers.dampings)
      damping.linearize(derivatives, evaluation);
    if (workers.clamp)
      workers.clamp->linearize(derivatives, evaluation);
    if (workers.extra)
      derivatives.push_back({value_of_field(equation.field), 1, workers.extra});
    workers.inflows.linearize(derivatives, evaluation, 1);
    return derivatives;
  }

  CellBlockMatrix
  sum_of(const Derivatives &derivatives, const CellLayout &layout)
  {
    CellBlockMatrix sum(layout);
    for (const auto &[by, factor, sparse, local] : derivatives)
      {
        Assert(by == derivatives[0].by && !(sparse && local),
               dealii::ExcMessage("These do not add up to one matrix."));
        if (sparse)
          sum.add(factor, *sparse);
        else
          sum.add(factor, *local);
      }
    return sum;
  }

  OperatorChain
  linearize(Evaluation &evaluation)
  {
    return ChainBuilder(evaluation).build();
  }
} // namespace lbrfd
