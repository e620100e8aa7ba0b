#include <lbrfd/algebra/vector_operations.h>
#include <lbrfd/equations/equations.h>
#include <lbrfd/exceptions.h>

namespace lbrfd
{
  namespace
  {
    /// Gershgorin's bound for the rates that the terms can give.
    double
    largest_rate(const ExtraTerms &terms, const Discretization &discretization)
    {
      double largest = 0;
      for (const auto &[field, matrix] : terms)
        for (unsigned int cell = 0; cell < discretization.layout.n_owned_cells(); ++cell)
          {
            const Matrix inverse = discretization.inverse_mass.block(cell);
            Array        sums    = Array::Zero(inverse.rows());
            for (unsigned int k = 0; k < matrix.columns(cell).size(); ++k)
              sums += (inverse * matrix.kth_block(cell, k)).array().abs().rowwise().sum();
            largest = std::max(largest, sums.maxCoeff());
          }
      return discretization.layout.ranks.max(largest);
    }

    /// The leading coefficient at the start, over the domain's width to the power of the order.
    double
    longest_wave(const SystemOnMesh &setting, const System::Equation &equation)
    {
      const Discretization &discretization = *setting.discretization;
      const Matrix sums = discretization.collect(0, 1, [&](const Batch &batch, double *sum) {
        const std::size_t n = batch.weights().size();
        const Array       values =
          sample(*equation.leading, setting.initial_samples(batch.arguments, n).arguments, n);
        *sum = (values.isFinite().select(values, 0) * batch.weights()).sum();
      });
      return discretization.layout.ranks.sum(sums.sum()) / discretization.volume /
             std::pow(discretization.width, equation.order);
    }
  } // namespace

  bool
  Traits::is_free(const unsigned int field) const
  {
    return fields[field].floats ||
           std::any_of(
             turns.begin(), turns.end(), [&](const FreeTurn &turn) { return turn.field == field; });
  }

  Equations::Equations(std::shared_ptr<const SystemOnMesh> given_setting,
                       const Penalties                    &penalties)
    : setting(std::move(given_setting))
    , discretization(*setting->discretization)
    , model(setting->model)
    , system(setting->system)
    , forms(*setting, penalties)
  {
    for (unsigned int w = 0; w < system.fields.size(); ++w)
      {
        FieldTraits &field = traits.fields.emplace_back();
        field.is_algebraic = system.fields[w].is_algebraic;
        if (field.is_algebraic && system.equations[w].order >= 2)
          field.longest_wave = longest_wave(*setting, system.equations[w]);
      }
  }

  void
  Equations::declare_traits(const ExtraTerms &extra_terms)
  {
    traits.is_symmetric_linear = system.is_symmetric_linear && extra_terms.empty();
    traits.is_gradient_flow    = system.energy.falls && extra_terms.empty();
    traits.rate_of_extra_terms = largest_rate(extra_terms, discretization);
    for (unsigned int w = 0; w < system.fields.size(); ++w)
      {
        FieldTraits &field   = traits.fields[w];
        field.has_extra_term = extra_terms.count(w) > 0;
        if (!field.has_extra_term)
          field.conserved = system.fields[w].conserved;
        field.floats = field.longest_wave != 0 && !setting->is_held(w) && !field.has_extra_term &&
                       !system.fields[w].feels_its_constant;
      }
    if (std::none_of(extra_terms.begin(), extra_terms.end(), [&](const auto &term) {
          return system.fields[term.first].is_algebraic;
        }))
      traits.turns = free_turns(*setting);
  }

  void
  Equations::fix_means(BlockVector &rows, const BlockVector &y, const double factor) const
  {
    for (unsigned int field = 0; field < traits.fields.size(); ++field)
      if (traits.fields[field].floats)
        rows.block(field).add(factor * traits.fields[field].longest_wave *
                                  discretization.mean(y.block(field)) -
                                (discretization.one * rows.block(field)) / discretization.volume,
                              discretization.basis_integrals);
    for (const auto &[field, motion, tested] : traits.turns)
      rows.add(factor * traits.fields[field].longest_wave * dot(tested, y) - dot(motion, rows),
               tested);
  }

  void
  Equations::apply_jacobian(BlockVector         &dst,
                            const OperatorChain &jacobian,
                            const BlockVector   &src) const
  {
    jacobian.vmult(dst, src);
    fix_means(dst, src, 1);
  }

  Equations::Linearization
  Equations::linearization(const State &state) const
  {
    return [this, chain = jacobian(state)](BlockVector &dst, const BlockVector &src) {
      apply_jacobian(dst, chain, src);
    };
  }

  Vector
  Equations::stage(const unsigned int unknown, const State &state) const
  {
    const unsigned int field = system.equations.at(unknown).field;
    if (unknown != system.fields[field].laplacian)
      throw RunError("these equations do not give " +
                     name_of(value_of_field(unknown), model.names()));
    Vector v = discretization.layout.make_vector();
    for (unsigned int d = 0; d < discretization.space->dimension; ++d)
      v -= discretization.slope(discretization.slope(state.y.block(field), d), d);
    return v;
  }

  BlockVector
  Equations::with_stages(const Field &function, const State &state) const
  {
    std::set<unsigned int> unknowns{state.y.n_blocks() - 1};
    for (const Variable variable : solution_variables_of(function))
      unknowns.insert(as_field_variable(variable).value().field);
    BlockVector all(*unknowns.rbegin() + 1);
    for (const unsigned int unknown : unknowns)
      all.block(unknown) =
        unknown < state.y.n_blocks() ? state.y.block(unknown) : stage(unknown, state);
    return all;
  }
} // namespace lbrfd
