#include <lbrfd/data/formats/number_type.h>

#include <algorithm>
#include <array>
#include <cassert>
#include <cmath>
#include <cstdint>
#include <cstring>

namespace lbrfd::formats
{
  namespace
  {
    template <typename Number>
    double
    load(const char *bytes, const bool is_big_endian)
    {
      std::array<char, sizeof(Number)> own{};
      std::copy_n(bytes, own.size(), own.begin());
      if (is_big_endian != machine_is_big_endian)
        std::reverse(own.begin(), own.end());
      Number number{};
      std::memcpy(&number, own.data(), own.size());
      return static_cast<double>(number);
    }

    /// IEEE 754 has a sign, 5 bits of exponent and 10 of mantissa.
    double
    from_half_precision(const unsigned int bits)
    {
      const int    exponent = int(bits >> 10) & 31, mantissa = int(bits) & 1023;
      const double size = exponent == 0  ? std::ldexp(mantissa, -24) :
                          exponent != 31 ? std::ldexp(1024 + mantissa, exponent - 25) :
                          mantissa == 0  ? HUGE_VAL :
                                           NAN;
      return (bits >> 15) != 0 ? -size : size;
    }

    template <typename Natural>
    double
    load_whole(const char *bytes, const NumberType &type)
    {
      return type.kind == NumberType::natural ?
               load<Natural>(bytes, type.is_big_endian) :
               load<std::make_signed_t<Natural>>(bytes, type.is_big_endian);
    }
  } // namespace

  bool
  NumberType::is_known() const
  {
    return n_bytes == 2 || n_bytes == 4 || n_bytes == 8 ||
           n_bytes == (kind == real ? sizeof(long double) : 1);
  }

  double
  NumberType::operator()(const char *bytes) const
  {
    assert(is_known());
    if (kind == real)
      return n_bytes == 2 ? from_half_precision(load<std::uint16_t>(bytes, is_big_endian)) :
             n_bytes == 4 ? load<float>(bytes, is_big_endian) :
             n_bytes == 8 ? load<double>(bytes, is_big_endian) :
                            load<long double>(bytes, is_big_endian);
    return n_bytes == 1 ? load_whole<std::uint8_t>(bytes, *this) :
           n_bytes == 2 ? load_whole<std::uint16_t>(bytes, *this) :
           n_bytes == 4 ? load_whole<std::uint32_t>(bytes, *this) :
                          load_whole<std::uint64_t>(bytes, *this);
  }
} // namespace lbrfd::formats
