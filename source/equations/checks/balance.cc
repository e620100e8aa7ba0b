#include <lbrfd/equations/checks/balance.h>

#include <sstream>

namespace lbrfd
{
  namespace
  {
    /// A mean below the first share of the data is the error of the discretisation. Up to the
    /// second it may be that of a random initial value.
    constexpr double negligible_imbalance = 1e-3;
    constexpr double tolerable_imbalance  = 5e-2;

    /// A mean that such a relative change of the fields would undo is round-off.
    constexpr double field_round_off = 1e-10;
  } // namespace

  Balance::Sizes
  Balance::sizes_at(const Equations &equations, const State &state)
  {
    Sizes found;
    for (unsigned int field = 0; field < equations.traits.fields.size(); ++field)
      if (equations.traits.fields[field].floats)
        found[field] = equations.imbalance(field, state).size;
    return found;
  }

  Balance::Balance(const Equations &equations, Sizes at_start)
    : equations(equations)
    , sizes(std::move(at_start))
  {
  }

  std::optional<Balance::Verdict>
  Balance::operator()(const State &state) const
  {
    std::optional<Verdict> verdict;
    for (const auto &[field, size_at_start] : sizes)
      {
        const Imbalance found = equations.imbalance(field, state);
        const double    share = std::abs(found.mean) / std::max(found.size, size_at_start);
        if (!(share > negligible_imbalance) ||
            std::abs(equations.imbalance(field, {state.t, nudged(state.y, field_round_off)}).mean -
                     found.mean) > std::abs(found.mean))
          continue;

        const Unknown     &unknown = equations.model.fields[field];
        std::ostringstream text;
        text << unknown.origin << ": the equilibrium of " << unknown.name
             << " has no solution at t = " << state.t
             << ". No boundary fixes it, so its source less the potential's derivative must have "
                "the mean 0, with the boundary's data, but the mean is "
             << found.mean;
        if (share > tolerable_imbalance)
          return Verdict{
            true, text.str() + ". Subtract that mean, or give it a boundary of the type fixed"};
        verdict = {false, text.str() + ". That is little, so it has been subtracted."};
      }
    return verdict;
  }
} // namespace lbrfd
