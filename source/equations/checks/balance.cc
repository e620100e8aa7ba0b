#include <lbrfd/equations/checks/balance.h>

#include <boost/format.hpp>

#include <sstream>

namespace lbrfd
{
  namespace
  {
    /// A mean below the first share of the data is the error of the discretisation. Up to the
    /// second it may be that of a random initial value, whose mean is 0 only over a box.
    constexpr double negligible_imbalance = 1e-3;
    constexpr double tolerable_imbalance  = 5e-2;

    /// Integrals that follow the data explain only this multiple of their tolerance.
    constexpr double imbalance_over_tolerance = 10;

    /// A mean that such a relative change of the fields would undo is round-off.
    constexpr double field_round_off = 1e-10;
  } // namespace

  Balance::Sizes
  Balance::sizes_at(const Equations &equations, const State &state)
  {
    Sizes found;
    for (unsigned int field = 0; field < equations.traits.fields.size(); ++field)
      if (equations.traits.is_free(field))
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
        const Imbalance found  = equations.imbalance(field, state);
        const double    excess = std::hypot(found.mean, found.torque),
                     share     = excess / std::max(found.size, size_at_start);

        // Newton's method follows a solution of 0 until the squares in its size underflow.
        if (excess < std::sqrt(std::numeric_limits<double>::min()))
          continue;
        const Scrutiny &scrutiny = equations.discretization.scrutiny;
        if (!(share >
              std::min(negligible_imbalance, imbalance_over_tolerance * scrutiny.tolerance)))
          continue;
        if (const Imbalance other =
              equations.imbalance(field, {state.t, nudged(state.y, field_round_off)});
            std::hypot(other.mean - found.mean, other.torque - found.torque) > excess)
          continue;

        const ModelField  &unknown = equations.model.fields[field];
        std::ostringstream text;
        const std::string  size_of_mean = (boost::format("%.9g") % std::abs(found.mean)).str();
        text << unknown.origin << ": the equilibrium of " << unknown.name
             << " has no solution at t = " << state.t;
        if (std::abs(found.mean) < negligible_imbalance * found.torque)
          return Verdict{true,
                         text.str() +
                           ". No boundary keeps the body from turning, so the moments of its loads "
                           "must add up to 0. Balance them, or hold a side: set Type = fixed"};
        text << ". No boundary fixes it, so its source less the potential's derivative must have "
                "the mean 0, with the boundary's data, but the mean is "
             << found.mean;
        if (share > tolerable_imbalance || !equations.model.has_noise())
          return Verdict{true,
                         text.str() + ". To subtract that mean, add to its Source: " +
                           (found.mean > 0 ? "- " : "+ ") + size_of_mean +
                           ". To let a boundary take it up, add there: set Type = fixed"};
        verdict = {false, text.str() + ". That is little, so it has been subtracted."};
      }
    return verdict;
  }
} // namespace lbrfd
