#include <lbrfd/algebra/tall_matrix.h>
#include <lbrfd/algebra/vector_operations.h>
#include <lbrfd/time/orthonormal_basis.h>

namespace lbrfd
{
  namespace
  {
    /// Gram-Schmidt is repeated while a pass leaves less than this of a vector, as its round-off is
    /// then no longer orthogonal. Two repetitions are always enough.
    constexpr double       heavy_cancellation = 0.1;
    constexpr unsigned int max_passes         = 3;

    /// What is left of a vector below this is round-off, and no new direction.
    constexpr double negligible_rest = 1e-15;
  } // namespace

  OrthonormalBasis::OrthonormalBasis(const ScaledSystem &system,
                                     const BlockVector  &model,
                                     const Eigen::Index  capacity)
    : system(system)
    , ranks(model.block(0).get_mpi_communicator())
    , weighted(model)
  {
    // Columns that are never written take no memory.
    for (unsigned int b = 0; b < model.n_blocks(); ++b)
      columns.emplace_back(model.block(b).locally_owned_size(), capacity);
  }

  void
  OrthonormalBasis::add_to(BlockVector &x, const Eigen::VectorXd &coordinates) const
  {
    for (unsigned int b = 0; b < x.n_blocks(); ++b)
      add_combination(x.block(b), columns[b], coordinates);
  }

  Eigen::VectorXd
  OrthonormalBasis::extend(BlockVector x)
  {
    Eigen::VectorXd coordinates = Eigen::VectorXd::Zero(n_vectors);
    system.apply_metric(weighted, x);
    double length = std::sqrt(dot(weighted, x));

    for (unsigned int pass = 0; pass < max_passes && length != 0; ++pass)
      {
        Eigen::VectorXd overlap = Eigen::VectorXd::Zero(n_vectors);
        for (unsigned int b = 0; b < x.n_blocks(); ++b)
          overlap += inner_products(columns[b].leftCols(n_vectors), weighted.block(b), ranks);
        add_to(x, -overlap);
        coordinates += overlap;

        system.apply_metric(weighted, x);
        const double before = std::exchange(length, std::sqrt(dot(weighted, x)));
        if (length < negligible_rest * coordinates.norm())
          break;
        if (!(length < heavy_cancellation * before))
          {
            AssertIndexRange(n_vectors, columns[0].cols());
            for (unsigned int b = 0; b < x.n_blocks(); ++b)
              columns[b].col(n_vectors) = owned(x.block(b)) / length;
            coordinates.conservativeResize(++n_vectors);
            coordinates[n_vectors - 1] = length;
            break;
          }
      }
    return coordinates;
  }

  BlockVector
  OrthonormalBasis::combine(const Eigen::VectorXd &coordinates) const
  {
    BlockVector x;
    x.reinit(weighted);
    add_to(x, coordinates);
    return x;
  }

  BlockVector
  OrthonormalBasis::vector(const Eigen::Index j) const
  {
    AssertIndexRange(j, n_vectors);
    BlockVector x;
    x.reinit(weighted, true);
    for (unsigned int b = 0; b < x.n_blocks(); ++b)
      owned(x.block(b)) = columns[b].col(j);
    return x;
  }

  void
  OrthonormalBasis::rotate_last(const Matrix &rotation)
  {
    for (Matrix &block : columns)
      recombine(block.middleCols(n_vectors - rotation.rows(), rotation.rows()), rotation);
  }
} // namespace lbrfd
