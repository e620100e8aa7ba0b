#pragma once

#include <lbrfd/algebra/redistribution.h>
#include <lbrfd/solvers/transform/line_waves.h>
#include <lbrfd/space/function_space.h>

namespace lbrfd
{
  /// The ends in each direction.
  using Ends = std::vector<std::array<End, 2>>;

  /**
   * The eigenvalues and eigenvectors of M^-1 B on a lattice, and where each rank keeps its waves.
   *
   * A rank first holds a slab of whole layers across the last direction, and transforms in
   * the others. It then holds pencils along the last direction, for some waves of the one
   * before and their partners.
   */
  struct LatticeWaves
  {
    /// The space must outlive this.
    LatticeWaves(const FunctionSpace &space, const Ends &ends);

    const FunctionSpace   &space;
    std::vector<LineWaves> lines;

    /// For each basis function, bit d tells whether its degree in the direction d is odd.
    std::vector<unsigned int> parities;

    /// The cells of this rank's slab and pencils in each direction. x runs fastest.
    std::array<std::size_t, 3> slab{1, 1, 1}, pencils{1, 1, 1};

    /// The place of each of this rank's cells in a slab. On one rank the slab is the pencils.
    std::vector<Redistribution::Place> places;
    std::optional<Redistribution>      to_slabs, to_pencils;

    struct Wave
    {
      /// The cell of the pencils that has the coefficients of each parity.
      std::array<unsigned int, 8> cells;

      /// Which of `orders` leads from the rows of its family's eigenvectors to the basis.
      unsigned int order;
    };

    /// Waves that differ by an exchange of like directions.
    struct Family
    {
      std::vector<Wave> waves;
      Array             eigenvalues;
      Matrix            eigenvectors;
    };

    std::vector<Family>                    families;
    std::vector<std::vector<unsigned int>> orders;

    /// Over all ranks.
    double largest_eigenvalue = 0;

  private:
    /// Returns the waves that this rank's pencils have in each direction.
    std::array<std::vector<unsigned int>, 3>
    share_out();

    void
    find_families(const Ends &ends, const std::array<std::vector<unsigned int>, 3> &own_waves);
  };
} // namespace lbrfd
