#pragma once

#include <lbrfd/algebra/parallel.h>

namespace lbrfd
{
  /// Moves items of equal size between two arrangements over the ranks. All ranks use it together.
  class Redistribution
  {
  public:
    struct Place
    {
      unsigned int rank, index;
    };

    /// With the place that each of this rank's items goes to.
    Redistribution(const Ranks &ranks, const std::vector<Place> &destinations);

    void
    forward(void *dst, const void *src, std::size_t item_bytes) const;

    void
    backward(void *dst, const void *src, std::size_t item_bytes) const;

  private:
    /// The indices of the items in one arrangement. Those that move are ordered by the other rank.
    struct Side
    {
      std::vector<unsigned int> staying, moving;
      std::vector<int>          counts, starts;
    };

    void
    move(
      const Side &to, void *dst, const Side &from, const void *src, std::size_t item_bytes) const;

    Ranks ranks;
    Side  leaving, arriving;

    mutable std::vector<char> outbox, inbox;
  };
} // namespace lbrfd
