#pragma once

#include <lbrfd/equations/equations.h>

namespace lbrfd
{
  /// A floating field has a solution only if its data add up to zero over the domain.
  class Balance
  {
  public:
    /// The size of the data of each floating field. That at the start sets a scale
    /// for all later times.
    using Sizes = std::map<unsigned int, double>;

    static Sizes
    sizes_at(const Equations &equations, const State &state);

    /// The equations must outlive this.
    Balance(const Equations &equations, Sizes at_start);

    /// What is out of balance, in words. If it is fatal the field has no solution; else its mean
    /// was small, and has been left out.
    struct Verdict
    {
      bool        is_fatal;
      std::string text;
    };

    std::optional<Verdict>
    operator()(const State &state) const;

  private:
    const Equations &equations;

    const Sizes sizes;
  };
} // namespace lbrfd
