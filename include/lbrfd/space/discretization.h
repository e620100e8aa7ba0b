#pragma once

#include <lbrfd/algebra/block_diagonal.h>
#include <lbrfd/algebra/state.h>
#include <lbrfd/model/field_group.h>
#include <lbrfd/model/variables.h>
#include <lbrfd/space/fine_rule.h>
#include <lbrfd/space/tensor_basis.h>

namespace lbrfd
{
  class Discretization;

  /// The quadrature points of some consecutive cells: few enough for the cache, many for vectors.
  class Batch : public Samples
  {
  public:
    Batch(const Discretization &discretization,
          unsigned int          first_cell,
          unsigned int          n_cells,
          double                t);

    Eigen::Map<const Array>
    weights() const;

    /// The field at the points. Unless it depends on the solution, a value that is
    /// not finite is an error.
    Array
    evaluate(const Field &field) const;

    Array
    values(const Vector &u) const;

    std::vector<Array>
    gradient(const Vector &u) const;

    /// Its components from `first` to before `end`.
    std::vector<Array>
    gradient(const Vector &u, unsigned int first, unsigned int end) const;

    /// Takes from y the values and slopes that the field needs, unless they are set already.
    void
    bind(const Field &field, const BlockVector &y);

    /// The field at the points, after bind(). Its values need not be finite.
    Array
    evaluate(const Field &field, const BlockVector &y);

    /// The same with a column for each member.
    Eigen::ArrayXXd
    evaluate(const FieldGroup &group, const BlockVector &y);

    /**
     * The same as a factor in an integral. Where the field has data that are finer than the points, or a
     * roughness that the discretization looks for, these are the values of FineRule, and not samples.
     * It looks for these kinds at least.
     */
    Array
    integrand(const Field &field, unsigned int least_kinds = 0) const;

    /// For the terms of a residual, which follow only their data.
    Array
    integrand(const Field &field, const BlockVector &y);
    Eigen::ArrayXXd
    integrands(const FieldGroup &group, const BlockVector &y);

    /// For a field that may jump: each cell on which it varies is also cut into so many
    /// pieces in each direction.
    Array
    integrand_in_pieces(const Field    &field,
                        unsigned int    n_pieces,
                        const Scrutiny &scrutiny = {}) const;

    /// The integral and the mean on each cell of values at the points.
    Array
    cell_integrals(const Array &values) const;
    Array
    cell_means(const Array &values) const;

    /// dst_i += integral of values phi_i
    void
    add_integrals(Vector &dst, const Eigen::Ref<const Array> &values) const;

    /// dst_i += integral of flux . grad phi_i
    void
    add_gradient_integrals(Vector &dst, const std::vector<Array> &flux) const;

    const unsigned int first_cell;
    const unsigned int n_cells;

  private:
    /// Turns the samples of a field into its integrand_in_pieces().
    void
    refine(Eigen::Ref<Array> values,
           const Field      &field,
           unsigned int      n_pieces,
           const Scrutiny   &scrutiny = {}) const;

    Array
    apply(const Vector &u, TensorBasis::Derivative derivative) const;

    void
    add_transposed(Vector &dst, const Array &weighted, TensorBasis::Derivative derivative) const;

    /// sum += values times the derivative of the unit coordinate e by x_d
    void
    add_mapped(Array &sum, const Array &values, unsigned int e, unsigned int d) const;

    const Discretization &discretization;
    std::size_t           first_point;
    std::size_t           n_points;
  };

  /// A function space with all that does not depend on the equation: geometry and mass matrix.
  class Discretization
  {
  public:
    /// Throws InputError for a cell that is turned inside out.
    explicit Discretization(std::shared_ptr<const FunctionSpace> space,
                            const Scrutiny                      &scrutiny = {});

    /// Runs `work` on all of this rank's cells, in parallel. An exception reaches all ranks.
    void
    for_each_batch(double t, const std::function<void(Batch &)> &work) const;

    /// The results of `work`, a column for each of this rank's batches.
    Matrix
    collect(double                                               t,
            unsigned int                                         n_results,
            const std::function<void(Batch &, double *results)> &work) const;

    /// The same for results at the quadrature points: a row for each of this rank's points.
    Matrix
    tabulate(double                                                          t,
             unsigned int                                                    n_results,
             const std::function<void(Batch &, Eigen::Ref<Matrix> results)> &work) const;

    /// dst_i += integral of field phi_i, for a field of x and t.
    void
    add_integrals(Vector &dst, const Field &field, double t) const;

    /// The mass matrix, weighted by a field of x.
    BlockDiagonal
    weighted_mass(const Field &field) const;

    /// The integrals of weight phi_i phi_j, or of weight phi_i dphi_j/dx_d, for a
    /// weight from tabulate().
    BlockDiagonal
    weighted_mass(const Eigen::Ref<const Array> &weight, std::optional<unsigned int> d = {}) const;

    /// The mean of a field on each of this rank's cells.
    Array
    cell_means(const Field &field, const State &state) const;

    /// The measure of each of this rank's cells.
    Array
    cell_volumes() const;

    /// The projection of du/dx_d within the cells.
    Vector
    slope(const Vector &u, unsigned int d) const;

    /// The mean of u over the domain.
    double
    mean(const Vector &u) const;

    /// The bounds of the coordinates on each of this rank's cells, with the time 0.
    std::vector<Box>
    cell_bounds() const;

    /// The same for the whole domain.
    Box
    bounds() const;

    /// The L2 projection.
    Vector
    project(const Field &field, double t) const;

    /// What the norms of jumps need of a face. Its weights are divided by h, and its
    /// normal is the mean one.
    struct InteriorFace
    {
      std::array<unsigned int, 2>                      cells;
      std::array<std::shared_ptr<const BasisTable>, 2> bases;
      Array                                            weights;
      double                                           h;
      double                                           thickness;
      std::array<double, 2>                            depths;
      Coordinates                                      normal;
    };

    const std::shared_ptr<const FunctionSpace> space;
    const CellLayout                          &layout;

    /// For the integrals of initial values and sources.
    const Scrutiny scrutiny;
    const FineRule fine_rule;

    std::vector<InteriorFace> interior_faces;
    std::vector<FaceValues>   boundary_faces;

    std::shared_ptr<const BlockDiagonal> mass;
    BlockDiagonal                        inverse_mass;

    /// The function 1, and the integrals of the basis functions.
    Vector one;
    Vector basis_integrals;

    double volume = 0;

    /// The edge of a cube as large as the mesh, and the same for each of this rank's cells. They have no radial weight.
    double width = 0;
    Array  cell_widths;

  private:
    friend class Batch;

    unsigned int
    cells_per_batch() const;

    BlockDiagonal
    make_mass() const;

    /// The points of all cells one after another. An affine cell has one inverse Jacobian, and a
    /// lattice the weights of one batch.
    std::shared_ptr<const BasisTable> basis;
    BasisTable                        transposed_basis;
    std::optional<TensorBasis>        tensor_basis;
    unsigned int                      points_per_cell = 0;
    Matrix                            coordinates;
    Array                             weights;
    Matrix                            inverse_jacobians;
  };

} // namespace lbrfd
