#pragma once

#include <lbrfd/algebra/cell_block_matrix.h>
#include <lbrfd/algebra/vertex_space.h>
#include <lbrfd/mesh/boundary_parts.h>
#include <lbrfd/mesh/cell_tree.h>
#include <lbrfd/mesh/coarse_mesh.h>
#include <lbrfd/space/lattice.h>
#include <lbrfd/space/local_values.h>

namespace lbrfd
{
  /// The points in each direction of all rules, which are then exact to the degree 2k + 5.
  constexpr unsigned int
  n_gauss_points(const unsigned int degree)
  {
    return degree + 3;
  }

  /// What the workers on one cell want stored. Workers run in parallel; the storing does not.
  class Results
  {
  public:
    /// Adds a matrix over the unknowns of `cells`, but not its ghosts' rows.
    void
    add(CellBlockMatrix &global, const std::vector<unsigned int> &cells, Matrix local);

    void
    defer(std::function<void()> action);

    void
    store() const;

  private:
    std::vector<std::function<void()>> actions;
  };

  /// The workers of a MeshWorker::mesh_loop. Any may be missing. Periodic faces count as interior.
  struct Workers
  {
    std::function<void(const CellValues &, Results &)> cell;
    std::function<void(const FaceValues &, Results &)> face;
    std::function<void(const FaceValues &, Results &)> boundary;
  };

  /// The discontinuous polynomials on a mesh. It hides all code that knows the dimension.
  class FunctionSpace
  {
  public:
    virtual ~FunctionSpace() = default;

    unsigned int dimension = 0;
    unsigned int degree    = 0;
    bool         simplex   = false;

    /// Whether all cells are straight simplices or parallelepipeds.
    bool affine = true;

    /// Each integral has the weight 1, 2 pi x or 4 pi x^2, with this power of x. The axis is no part of the boundary.
    unsigned int radial_power = 0;

    double
    radial_weight(const double x) const
    {
      return radial_power == 0 ? 1 : radial_power == 1 ? 2 * M_PI * x : 4 * M_PI * x * x;
    }

    /// Whether the weights of all points of a cell are those of the unit cell times one number.
    bool
    has_even_weights() const
    {
      return affine && radial_power == 0;
    }

    /// Whether all edges are straight.
    bool is_straight = true;

    std::string   element_name;
    CellLayout    layout;
    BoundaryParts boundary;
    CellTree      tree;

    /// Present if the mesh is one, whoever has made it.
    std::optional<Lattice> lattice;

    /// The basis at the vertices of the unit cell.
    Matrix vertex_values;

    /// Runs the workers on this rank's cells and their faces.
    virtual void
    loop(const Workers &workers) const = 0;

    virtual BasisTable
    basis_at(const std::vector<Coordinates> &unit_points) const = 0;

    /// The images of the points, a row for each, in this rank's cells one after another.
    virtual Matrix
    map_points(const std::vector<Coordinates> &unit_points) const = 0;

    /// This rank's cells that hold a point, with its unit coordinates in each.
    virtual std::vector<std::pair<unsigned int, Coordinates>>
    locate(const Coordinates &point) const = 0;

    /// Those of this rank's cells, which are keys of `tree`.
    virtual std::vector<CellKey>
    cell_keys() const = 0;

    /// Turns the unknowns of a hypercube into those of a child.
    virtual Matrix
    prolongation(unsigned int child) const = 0;

    /// The same element on the coarse mesh from which this one was made, with other cells refined.
    virtual std::shared_ptr<const FunctionSpace>
    with_refined(const CoarseMesh             &coarse,
                 const std::set<unsigned int> &periodic_directions,
                 const RefinedCells           &refined) const = 0;

    virtual VertexSpace
    vertex_space() const = 0;
  };
} // namespace lbrfd
