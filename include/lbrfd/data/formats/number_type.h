#pragma once

#include <cstddef>

namespace lbrfd::formats
{
  /// How a binary file stores a number.
  struct NumberType
  {
    enum Kind
    {
      natural,
      integer,
      real
    };

    Kind        kind          = real;
    std::size_t n_bytes       = 8;
    bool        is_big_endian = false;

    /// Whole numbers have 1, 2, 4 or 8 bytes, and reals 2, 4, 8 or those of a long double.
    bool
    is_known() const;

    /// The number that starts at `bytes`.
    double
    operator()(const char *bytes) const;
  };

  constexpr bool machine_is_big_endian = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__;
} // namespace lbrfd::formats
