#pragma once

#include <lbrfd/algebra/dense.h>
#include <lbrfd/algebra/parallel.h>
#include <lbrfd/algebra/vectors.h>

#include <memory>

namespace lbrfd
{
  /**
   * How a discontinuous field lies in a vector: `block_size` entries for each cell. A rank numbers
   * its own cells first, and then their face neighbours on other ranks, the ghosts.
   */
  struct CellLayout
  {
    Ranks                                                      ranks;
    unsigned int                                               block_size = 0;
    std::shared_ptr<const dealii::Utilities::MPI::Partitioner> partitioner;

    unsigned int
    n_owned_cells() const
    {
      return partitioner->locally_owned_size() / block_size;
    }

    unsigned int
    n_local_cells() const
    {
      return n_owned_cells() + partitioner->n_ghost_indices() / block_size;
    }

    std::size_t
    n_global_cells() const
    {
      return partitioner->size() / block_size;
    }

    std::size_t
    global_cell(const unsigned int cell) const
    {
      return partitioner->local_to_global(cell * block_size) / block_size;
    }

    Vector
    make_vector() const
    {
      return Vector(partitioner);
    }

    BlockVector
    make_fields(const unsigned int n_fields) const
    {
      BlockVector fields(n_fields);
      for (unsigned int field = 0; field < n_fields; ++field)
        fields.block(field).reinit(partitioner);
      fields.collect_sizes();
      return fields;
    }

    /// The entries of `vector`, with one column for each local cell.
    Eigen::Map<Matrix>
    by_cell(Vector &vector) const
    {
      return {vector.begin(), block_size, n_local_cells()};
    }

    Eigen::Map<const Matrix>
    by_cell(const Vector &vector) const
    {
      return {vector.begin(), block_size, n_local_cells()};
    }
  };

  /// The entries that this rank owns.
  inline Eigen::Map<Eigen::VectorXd>
  owned(Vector &vector)
  {
    return {vector.begin(), vector.locally_owned_size()};
  }

  inline Eigen::Map<const Eigen::VectorXd>
  owned(const Vector &vector)
  {
    return {vector.begin(), vector.locally_owned_size()};
  }

  /// Makes the ghost entries of a vector readable for as long as it lives.
  template <typename VectorType>
  class GhostAccess
  {
  public:
    explicit GhostAccess(const VectorType &vector)
      : vector(vector)
    {
      vector.update_ghost_values();
    }

    GhostAccess(const GhostAccess &) = delete;

    ~GhostAccess()
    {
      vector.zero_out_ghost_values();
    }

  private:
    const VectorType &vector;
  };
} // namespace lbrfd
