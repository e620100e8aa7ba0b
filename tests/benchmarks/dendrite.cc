// A peer for PFHub benchmark 3a: explicit finite differences on a uniform grid, with the phase field updated only
// near the solid. It takes the side, the end time and the spacing, and prints the tip's position as JSON.

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <vector>

namespace
{
  constexpr double diffusivity = 10, coupling = diffusivity / 0.6267, anisotropy = 0.05,
                   undercooling = 0.3, seed_radius = 8;

  /// The share of the longest stable step, and how far ahead of the tip the liquid is still touched.
  constexpr double courant = 0.96, margin = 14;

  /// Values at the centres of n by n cells, with a ring of ghosts.
  class Grid
  {
  public:
    explicit Grid(const int n)
      : n(n)
      , values(std::size_t(n + 2) * (n + 2))
    {
    }

    double *
    operator[](const int i)
    {
      return &values[std::size_t(i + 1) * (n + 2) + 1];
    }

    void
    reflect()
    {
      Grid &grid = *this;
      for (int i = 0; i < n; ++i)
        {
          grid[i][-1] = grid[i][0];
          grid[i][n]  = grid[i][n - 1];
        }
      std::copy_n(grid[0] - 1, n + 2, grid[-1] - 1);
      std::copy_n(grid[n - 1] - 1, n + 2, grid[n] - 1);
    }

  private:
    int                 n;
    std::vector<double> values;
  };

  /// W = 1 + anisotropy cos(4 theta) for the gradient (a, b), and the derivative of W^2 (a^2 + b^2) / 2 by a.
  struct Interface
  {
    Interface(const double a, const double b)
    {
      const double square = a * a + b * b + 1e-30,
                   mixed  = anisotropy * a * b * b / (square * square);
      width               = 1 + anisotropy - 8 * a * mixed;
      flux                = width * (width * a + 16 * mixed * (a * a - b * b));
    }

    double width = 0, flux = 0;
  };
} // namespace

int
main(const int argc, char **argv)
{
  if (argc != 4)
    return 2;
  const double side = std::atof(argv[1]), end = std::atof(argv[2]);
  const int    n = int(std::lround(side / std::atof(argv[3])));
  const double h = side / n, n_steps = std::ceil(4 * diffusivity * end / (courant * h * h)),
               step = end / n_steps;

  Grid phi(n), U(n), next_U(n), growth(n), across_x(n), across_y(n);
  for (int i = 0; i < n; ++i)
    for (int j = 0; j < n; ++j)
      {
        phi[i][j] = std::tanh((seed_radius - h * std::hypot(i + 0.5, j + 0.5)) / M_SQRT2);
        U[i][j]   = -undercooling;
      }

  int last_solid = 0;
  for (long m = 0; m < long(n_steps); ++m)
    {
      const int reach = std::min(n, last_solid + 1 + int(margin / h));
      phi.reflect();
      U.reflect();
      for (int i = 0; i < reach; ++i)
        {
          const double *below = phi[i - 1], *row = phi[i], *above = phi[i + 1], *heat = U[i],
                       *inflow = across_x[i - 1];
          double *fx = across_x[i], *fy = across_y[i], *grown = growth[i];
#pragma omp simd
          for (int j = 0; j < reach; ++j)
            {
              fx[j] = Interface(above[j] - row[j],
                                (row[j + 1] - row[j - 1] + above[j + 1] - above[j - 1]) / 4)
                        .flux;
              fy[j] = Interface(row[j + 1] - row[j],
                                (above[j] - below[j] + above[j + 1] - below[j + 1]) / 4)
                        .flux;
            }
#pragma omp simd
          for (int j = 0; j < reach; ++j)
            {
              const double well = 1 - row[j] * row[j],
                           W    = Interface(above[j] - below[j], row[j + 1] - row[j - 1]).width;
              grown[j]          = step / (W * W) *
                         ((fx[j] - inflow[j] + fy[j] - fy[j - 1]) / (h * h) +
                          well * (row[j] - coupling * heat[j] * well));
            }
        }

      for (int i = 0; i < n; ++i)
        {
          const double *below = U[i - 1], *row = U[i], *above = U[i + 1], *grown = growth[i];
          double       *result = next_U[i], *phase = phi[i];
#pragma omp simd
          for (int j = 0; j < n; ++j)
            result[j] = row[j] + step * diffusivity / (h * h) *
                                   (below[j] + above[j] + row[j - 1] + row[j + 1] - 4 * row[j]);
#pragma omp simd
          for (int j = 0; j < (i < reach ? reach : 0); ++j)
            {
              phase[j] += grown[j];
              result[j] += grown[j] / 2;
            }
        }
      std::swap(U, next_U);
      while (last_solid + 2 < n && phi[last_solid + 1][0] > 0)
        ++last_solid;
    }

  const double inside = phi[last_solid][0], outside = phi[last_solid + 1][0];
  std::printf("{\"tip\": %.3f}\n", h * (last_solid + 0.5 + inside / (inside - outside)));
}
