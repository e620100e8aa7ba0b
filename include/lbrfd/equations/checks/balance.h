#pragma once

#include <lbrfd/equations/equations.h>

namespace lbrfd
{
  /// A floating field has a solution only if its data add up to zero over the domain.
  class Balance
  {
  public:
    /// The equations must outlive this. The data of `start` set a scale for all later times.
    Balance(const Equations &equations, const State &start);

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

    /// The size of the data at the start, for each floating field.
    std::map<unsigned int, double> sizes;
  };
} // namespace lbrfd
