#include <lbrfd/algebra/small_products.h>

#include <cstring>

namespace lbrfd
{
  namespace
  {
    template <typename Number>
    struct SmallProduct
    {
      Number       *Y;
      const Number *A, *X;
      std::size_t   height, width;
      bool          adds;
    };

    /// The rows [top, top + n_rows) of some columns. The last piece of them may overlap the one before it.
    template <int bytes, int n_pieces, int n_columns, typename Number>
    [[gnu::always_inline]] inline void
    multiply_tile(const SmallProduct<Number> &product,
                  const std::size_t           top,
                  const std::size_t           n_rows)
    {
      using Piece [[gnu::vector_size(bytes)]] = Number;
      constexpr std::size_t length            = bytes / sizeof(Number);
      if constexpr (n_pieces > 1)
        if (n_rows <= (n_pieces - 1) * length)
          return multiply_tile<bytes, n_pieces - 1, n_columns>(product, top, n_rows);

      const auto [Y, A, X, height, width, adds] = product;
      const auto start = [top, last = top + n_rows - length](const int piece) {
        return piece + 1 < n_pieces ? top + piece * length : last;
      };

      Piece sums[n_columns * n_pieces];
#pragma GCC unroll 12
      for (int i = 0; i < n_columns * n_pieces; ++i)
        {
          Piece old{};
          if (adds)
            std::memcpy(&old, Y + i / n_pieces * height + start(i % n_pieces), bytes);
          sums[i] = old;
        }

      for (std::size_t j = 0; j < width; ++j)
        {
          Piece entries[n_pieces];
#pragma GCC unroll 12
          for (int piece = 0; piece < n_pieces; ++piece)
            {
              Piece loaded;
              std::memcpy(&loaded, A + j * height + start(piece), bytes);
#ifdef __AVX__
              // Or GCC loads it again for each column.
              if constexpr (bytes == 32 && n_columns > 1)
                asm("" : "+x"(loaded));
#endif
              entries[piece] = loaded;
            }
#pragma GCC unroll 12
          for (int i = 0; i < n_columns * n_pieces; ++i)
            sums[i] += X[i / n_pieces * width + j] * entries[i % n_pieces];
        }

#pragma GCC unroll 12
      for (int i = 0; i < n_columns * n_pieces; ++i)
        {
          const Piece sum = sums[i];
          std::memcpy(Y + i / n_pieces * height + start(i % n_pieces), &sum, bytes);
        }
    }

    /// Takes the columns so many at a time, and returns how many are left.
    template <int bytes, int n_pieces, int n_columns, typename Number>
    [[gnu::always_inline]] inline std::size_t
    multiply_columns(SmallProduct<Number> &product, std::size_t n_left)
    {
      constexpr std::size_t length = bytes / sizeof(Number), most_rows = n_pieces * length;
      for (; n_left >= n_columns; n_left -= n_columns)
        {
          // A tile never leaves less than one piece.
          for (std::size_t top = 0, n_rows = 0; top < product.height; top += n_rows)
            {
              const std::size_t below = product.height - top;
              n_rows                  = below <= most_rows         ? below :
                                        below < most_rows + length ? most_rows - length :
                                                                     most_rows;
              multiply_tile<bytes, n_pieces, n_columns>(product, top, n_rows);
            }
          product.X += n_columns * product.width;
          product.Y += n_columns * product.height;
        }
      return n_left;
    }

    /// Twelve sums and their inputs fill 16 registers.
    template <int bytes, typename Number>
    [[gnu::always_inline]] inline void
    multiply_all(SmallProduct<Number> product, std::size_t n_columns)
    {
      if constexpr (bytes > sizeof(Number))
        if (product.height * sizeof(Number) < bytes)
          return multiply_all < bytes == 64 ? 32 : sizeof(Number) > (product, n_columns);
      n_columns = multiply_columns<bytes, 3, 4>(product, n_columns);
      n_columns = multiply_columns<bytes, 4, 2>(product, n_columns);
      multiply_columns<bytes, 8, 1>(product, n_columns);
    }

#ifdef __x86_64__
    template <typename Number>
    [[gnu::target("avx512f,avx2,fma")]] void
    multiply_with_512_bits(const SmallProduct<Number> &product, const std::size_t n_columns)
    {
      multiply_all<64>(product, n_columns);
    }

    template <typename Number>
    [[gnu::target("avx2,fma")]] void
    multiply_with_256_bits(const SmallProduct<Number> &product, const std::size_t n_columns)
    {
      multiply_all<32>(product, n_columns);
    }
#endif
  } // namespace

  template <typename Number>
  void
  SmallProducts<Number>::multiply(Number           *Y,
                                  const Number     *A,
                                  const Number     *X,
                                  const std::size_t height,
                                  const std::size_t width,
                                  const std::size_t n_columns,
                                  const bool        adds)
  {
    const SmallProduct<Number> product{Y, A, X, height, width, adds};
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512f"))
      return multiply_with_512_bits(product, n_columns);
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
      return multiply_with_256_bits(product, n_columns);
#endif
    multiply_all<16>(product, n_columns);
  }

  template struct SmallProducts<float>;
  template struct SmallProducts<double>;
} // namespace lbrfd
