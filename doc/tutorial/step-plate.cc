// The mixed interior penalty method for a clamped plate, u_t + Laplace^2 u = f.
// deal.II discretises in space, and lbrfd integrates in time. README.md derives the forms, explains
// the symbols in these comments, and has the results.

// This header gives all of lbrfd, of which we use the Integrator.
#include <lbrfd/lbrfd.h>

// The others are those of any discontinuous Galerkin program.
#include <deal.II/base/convergence_table.h>
#include <deal.II/base/function.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_dgp.h>
#include <deal.II/fe/fe_interface_values.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria.h>
#include <deal.II/lac/block_sparse_matrix.h>
#include <deal.II/lac/block_sparsity_pattern.h>
#include <deal.II/lac/block_vector.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_direct.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/meshworker/mesh_loop.h>
#include <deal.II/numerics/data_out.h>
#include <deal.II/numerics/vector_tools.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <iostream>
#include <vector>

namespace StepPlate
{
  using namespace dealii;

  // ---- The data ----

  // The exact solution is the wave u = exp(-t) sin(x + y). It gives the initial value, and the
  // boundary data g0 = u and g1 = du/dn.
  template <int dim>
  class ExactSolution : public Function<dim>
  {
  public:
    explicit ExactSolution(const double time)
      : Function<dim>(1, time)
    {
      for (unsigned int d = 0; d < dim; ++d)
        wave_vector[d] = 1;
    }

    double
    value(const Point<dim> &p, const unsigned int /*component*/ = 0) const override
    {
      return std::exp(-this->get_time()) * std::sin(wave_vector * p);
    }

    Tensor<1, dim>
    gradient(const Point<dim> &p, const unsigned int /*component*/ = 0) const override
    {
      return std::exp(-this->get_time()) * std::cos(wave_vector * p) * wave_vector;
    }

    // The wave has u_t = -u and Laplace u = -dim u, so it needs the source f = (dim^2 - 1) u.
    double
    source(const Point<dim> &p) const
    {
      return (dim * dim - 1) * value(p);
    }

  private:
    Tensor<1, dim> wave_vector;
  };

  // ---- What the mesh loops pass around ----

  // MeshWorker::mesh_loop calls its workers on several threads, and gives each thread a copy of
  // this object to evaluate the shape functions with. k + 1 Gauss points would integrate the forms
  // exactly; one more is for the data, which are not polynomials.
  template <int dim>
  struct ScratchData
  {
    explicit ScratchData(const FiniteElement<dim> &fe)
      : on_cell(fe, QGauss<dim>(fe.degree + 2), flags())
      , on_boundary(fe, QGauss<dim - 1>(fe.degree + 2), flags() | update_normal_vectors)
      , on_face(fe, QGauss<dim - 1>(fe.degree + 2), flags() | update_normal_vectors)
    {
    }

    ScratchData(const ScratchData &other)
      : ScratchData(other.on_cell.get_fe())
    {
    }

    static UpdateFlags
    flags()
    {
      return update_values | update_gradients | update_quadrature_points | update_JxW_values;
    }

    FEValues<dim>          on_cell;
    FEFaceValues<dim>      on_boundary;
    FEInterfaceValues<dim> on_face;
  };

  // The global indices of a cell's shape functions.
  template <typename Cell>
  std::vector<types::global_dof_index>
  dofs_of(const Cell &cell)
  {
    std::vector<types::global_dof_index> dofs(cell->get_fe().n_dofs_per_cell());
    cell->get_dof_indices(dofs);
    return dofs;
  }

  // The workers must not write to global objects. For each cell they get an empty list, to which
  // they append the integrals over the cell and over its faces. A copier then adds those up, one
  // cell at a time. For the matrices, an entry of the list is this:
  struct LocalForms
  {
    explicit LocalForms(std::vector<types::global_dof_index> indices)
      : dofs(std::move(indices))
      , M(dofs.size())
      , inverse_M(dofs.size())
      , B(dofs.size())
      , J(dofs.size())
    {
    }

    std::vector<types::global_dof_index> dofs;
    FullMatrix<double>                   M, inverse_M, B, J;
  };

  // For the right-hand sides of the two equations it is this:
  struct LocalLoads
  {
    explicit LocalLoads(std::vector<types::global_dof_index> indices)
      : dofs(std::move(indices))
      , b1(dofs.size())
      , b2(dofs.size())
    {
    }

    std::vector<types::global_dof_index> dofs;
    Vector<double>                       b1, b2;
  };

  // ---- The problem ----

  template <int dim>
  class PlateProblem
  {
  public:
    explicit PlateProblem(unsigned int degree);

    // Prints the errors on a series of meshes, and returns the order between the last two.
    double
    run();

  private:
    using Cell    = typename DoFHandler<dim>::active_cell_iterator;
    using Scratch = ScratchData<dim>;

    static constexpr double       end_time = 1;
    static constexpr unsigned int n_steps  = 40;
    static constexpr unsigned int n_meshes = 4;

    void
    setup_system();

    double
    interior_penalty(const Cell &cell, unsigned int face) const;

    double
    boundary_penalty(const Cell &cell, unsigned int face) const;

    void
    assemble_forms();

    BlockVector<double>
    assemble_loads(double t) const;

    Vector<double>
    minus_laplacian(const Vector<double> &u, const Vector<double> &b2) const;

    Vector<double>
    residual(double t, const Vector<double> &u) const;

    void
    setup_jacobian(double shift);

    Vector<double>
    solve_with_jacobian(const Vector<double> &r) const;

    void
    project_initial_value();

    void
    integrate_in_time();

    double
    compute_error(VectorTools::NormType norm) const;

    void
    output_results() const;

    // u and v lie in the same space: the polynomials of total degree k on each cell. So one scalar
    // element and one DoFHandler serve both.
    Triangulation<dim> triangulation;
    const FE_DGP<dim>  fe;
    DoFHandler<dim>    dof_handler;

    // The forms as matrices. Row i belongs to the test function: B_ij = B(phi_j, phi_i).
    SparsityPattern      sparsity;
    SparseMatrix<double> M, inverse_M, B, J;

    // The factors of the matrix that every time step solves with.
    SparseDirectUMFPACK jacobian;

    // The coefficients of u. Those of v follow from them, and need no storage.
    Vector<double> solution;
  };

  template <int dim>
  PlateProblem<dim>::PlateProblem(const unsigned int degree)
    : fe(degree)
    , dof_handler(triangulation)
  {
    Assert(degree >= 1, ExcMessage("B needs gradients, and piecewise constants have none."));
  }

  // The face terms of B couple each cell with its neighbours. For brevity, the block diagonal
  // matrices share that pattern.
  template <int dim>
  void
  PlateProblem<dim>::setup_system()
  {
    Assert(triangulation.n_active_cells() > 0, ExcMessage("The mesh must be made first."));
    dof_handler.distribute_dofs(fe);

    DynamicSparsityPattern couplings(dof_handler.n_dofs());
    DoFTools::make_flux_sparsity_pattern(dof_handler, couplings);
    sparsity.copy_from(couplings);
    for (SparseMatrix<double> *matrix : {&M, &inverse_M, &B, &J})
      matrix->reinit(sparsity);
    solution.reinit(dof_handler.n_dofs());
  }

  // ---- The forms ----

  // Both penalties depend on the cell's thickness d across the face: its measure over the face's.
  // sigma_I = 4 k^2 / d is large enough to keep the interior part of B positive semidefinite.
  template <int dim>
  double
  PlateProblem<dim>::interior_penalty(const Cell &cell, const unsigned int face) const
  {
    const double d = cell->measure() / cell->face(face)->measure();
    return 4 * std::pow(fe.degree, 2) / d;
  }

  // sigma_0 = k^6 / d^3 holds u at g0. The third power gives J the units of Laplace^2.
  template <int dim>
  double
  PlateProblem<dim>::boundary_penalty(const Cell &cell, const unsigned int face) const
  {
    Assert(cell->at_boundary(face), ExcMessage("J lives on the boundary alone."));
    const double d = cell->measure() / cell->face(face)->measure();
    return std::pow(fe.degree, 6) / std::pow(d, 3);
  }

  // Each of the three sums in B is one worker. In all of them w = phi_j and q = phi_i.
  template <int dim>
  void
  PlateProblem<dim>::assemble_forms()
  {
    AssertDimension(B.m(), dof_handler.n_dofs());
    using CopyData = std::vector<LocalForms>;

    // On a cell, M has w q and B has grad w . grad q. No other integral adds to M, so its inverse
    // is made of the inverses of these small blocks.
    const auto cell_worker = [](const Cell &cell, Scratch &scratch, CopyData &copy) {
      FEValues<dim> &values = scratch.on_cell;
      values.reinit(cell);
      LocalForms &local = copy.emplace_back(dofs_of(cell));

      for (const unsigned int p : values.quadrature_point_indices())
        for (const unsigned int i : values.dof_indices())
          for (const unsigned int j : values.dof_indices())
            {
              local.M(i, j) += values.shape_value(j, p) * values.shape_value(i, p) * values.JxW(p);
              local.B(i, j) += values.shape_grad(j, p) * values.shape_grad(i, p) * values.JxW(p);
            }
      local.inverse_M.invert(local.M);
    };

    // On an interior face, B has sigma_I [w] [q] - {dw/dn} [q] - [w] {dq/dn}. FEInterfaceValues
    // numbers the shape functions of both cells together, and gives their jumps and averages.
    const auto face_worker = [this](const Cell        &cell,
                                    const unsigned int face,
                                    const unsigned int subface,
                                    const Cell        &neighbor,
                                    const unsigned int neighbor_face,
                                    const unsigned int neighbor_subface,
                                    Scratch           &scratch,
                                    CopyData          &copy) {
      FEInterfaceValues<dim> &values = scratch.on_face;
      values.reinit(cell, face, subface, neighbor, neighbor_face, neighbor_subface);
      LocalForms  &local = copy.emplace_back(values.get_interface_dof_indices());
      const double sigma_I =
        std::max(interior_penalty(cell, face), interior_penalty(neighbor, neighbor_face));

      std::vector<double> jump(local.dofs.size()), mean_slope(local.dofs.size());
      for (const unsigned int p : values.quadrature_point_indices())
        {
          const Tensor<1, dim> n = values.get_normal_vectors()[p];
          for (const unsigned int i : values.dof_indices())
            {
              jump[i]       = values.jump_in_shape_values(i, p);
              mean_slope[i] = values.average_of_shape_gradients(i, p) * n;
            }
          for (const unsigned int i : values.dof_indices())
            for (const unsigned int j : values.dof_indices())
              local.B(i, j) +=
                (sigma_I * jump[j] * jump[i] - mean_slope[j] * jump[i] - jump[j] * mean_slope[i]) *
                values.JxW(p);
        }
    };

    // On the clamped boundary, B has only the term -dw/dn q from the integration by parts: v has no
    // boundary condition, so it gets neither a symmetric partner nor a penalty. J has sigma_0 w q.
    const auto boundary_worker =
      [this](const Cell &cell, const unsigned int face, Scratch &scratch, CopyData &copy) {
        FEFaceValues<dim> &values = scratch.on_boundary;
        values.reinit(cell, face);
        LocalForms  &local   = copy.emplace_back(dofs_of(cell));
        const double sigma_0 = boundary_penalty(cell, face);

        for (const unsigned int p : values.quadrature_point_indices())
          for (const unsigned int i : values.dof_indices())
            for (const unsigned int j : values.dof_indices())
              {
                const double q_ds = values.shape_value(i, p) * values.JxW(p);
                local.B(i, j) -= values.shape_grad(j, p) * values.normal_vector(p) * q_ds;
                local.J(i, j) += sigma_0 * values.shape_value(j, p) * q_ds;
              }
      };

    const auto copier = [this](const CopyData &copy) {
      for (const LocalForms &local : copy)
        {
          M.add(local.dofs, local.M);
          inverse_M.add(local.dofs, local.inverse_M);
          B.add(local.dofs, local.B);
          J.add(local.dofs, local.J);
        }
    };

    MeshWorker::mesh_loop(dof_handler.begin_active(),
                          dof_handler.end(),
                          cell_worker,
                          copier,
                          Scratch(fe),
                          CopyData(),
                          MeshWorker::assemble_own_cells | MeshWorker::assemble_boundary_faces |
                            MeshWorker::assemble_own_interior_faces_once,
                          boundary_worker,
                          face_worker);
  }

  // The data enter through the right-hand sides b1 and b2 of the two equations, which are the two
  // blocks of the result. They change with time, so they have a loop of their own.
  template <int dim>
  BlockVector<double>
  PlateProblem<dim>::assemble_loads(const double t) const
  {
    using CopyData = std::vector<LocalLoads>;
    const ExactSolution<dim> exact(t);
    BlockVector<double>      b(2, dof_handler.n_dofs());

    // On a cell, b1 has f q.
    const auto cell_worker = [&](const Cell &cell, Scratch &scratch, CopyData &copy) {
      FEValues<dim> &values = scratch.on_cell;
      values.reinit(cell);
      LocalLoads &local = copy.emplace_back(dofs_of(cell));

      for (const unsigned int p : values.quadrature_point_indices())
        {
          const double f = exact.source(values.quadrature_point(p));
          for (const unsigned int i : values.dof_indices())
            local.b1(i) += f * values.shape_value(i, p) * values.JxW(p);
        }
    };

    // On the boundary, b1 has sigma_0 g0 q, which balances J, and b2 has g0 dw/dn - g1 w. That is
    // the only place where the slope g1 enters.
    const auto boundary_worker =
      [&](const Cell &cell, const unsigned int face, Scratch &scratch, CopyData &copy) {
        FEFaceValues<dim> &values = scratch.on_boundary;
        values.reinit(cell, face);
        LocalLoads  &local   = copy.emplace_back(dofs_of(cell));
        const double sigma_0 = boundary_penalty(cell, face);

        for (const unsigned int p : values.quadrature_point_indices())
          {
            const Tensor<1, dim> n  = values.normal_vector(p);
            const double         g0 = exact.value(values.quadrature_point(p));
            const double         g1 = exact.gradient(values.quadrature_point(p)) * n;
            for (const unsigned int i : values.dof_indices())
              {
                const double phi = values.shape_value(i, p), slope = values.shape_grad(i, p) * n;
                local.b1(i) += sigma_0 * g0 * phi * values.JxW(p);
                local.b2(i) += (g0 * slope - g1 * phi) * values.JxW(p);
              }
          }
      };

    const auto copier = [&](const CopyData &copy) {
      for (const LocalLoads &local : copy)
        {
          b.block(0).add(local.dofs, local.b1);
          b.block(1).add(local.dofs, local.b2);
        }
    };

    MeshWorker::mesh_loop(dof_handler.begin_active(),
                          dof_handler.end(),
                          cell_worker,
                          copier,
                          Scratch(fe),
                          CopyData(),
                          MeshWorker::assemble_own_cells | MeshWorker::assemble_boundary_faces,
                          boundary_worker);
    return b;
  }

  // ---- The system of ordinary differential equations ----

  // The second equation, M v - B^T u = b2, has no time derivative. It gives v for any u.
  template <int dim>
  Vector<double>
  PlateProblem<dim>::minus_laplacian(const Vector<double> &u, const Vector<double> &b2) const
  {
    AssertDimension(u.size(), dof_handler.n_dofs());
    AssertDimension(b2.size(), dof_handler.n_dofs());
    Vector<double> M_v = b2, v(u.size());
    B.Tvmult_add(M_v, u);
    inverse_M.vmult(v, M_v);
    return v;
  }

  // With that v, the first equation reads M u' = R(t, u), where R = b1 - B v - J u.
  template <int dim>
  Vector<double>
  PlateProblem<dim>::residual(const double t, const Vector<double> &u) const
  {
    const BlockVector<double> b = assemble_loads(t);
    const Vector<double>      v = minus_laplacian(u, b.block(1));

    Vector<double> R(u.size());
    B.vmult(R, v);
    J.vmult_add(R, u);
    R.sadd(-1, b.block(0));
    return R;
  }

  // An implicit step corrects u by solving with shift M - dR/du = shift M + J + B M^-1 B^T. That
  // product has the condition of a fourth-order operator. We avoid forming it by keeping the
  // correction of v as a second unknown:
  //
  //   [ shift M + J   B ] [ du ]   [ r ]
  //   [    -B^T       M ] [ dv ] = [ 0 ]
  template <int dim>
  void
  PlateProblem<dim>::setup_jacobian(const double shift)
  {
    Assert(shift > 0, ExcMessage("The shift is a positive coefficient over the time step."));
    BlockSparsityPattern block_sparsity(2, 2);
    for (const unsigned int row : {0, 1})
      for (const unsigned int column : {0, 1})
        block_sparsity.block(row, column).copy_from(sparsity);
    block_sparsity.collect_sizes();

    BlockSparseMatrix<double> matrix(block_sparsity);
    for (const auto &entry : B)
      {
        const types::global_dof_index i = entry.row(), j = entry.column();
        matrix.block(0, 0).set(i, j, shift * M(i, j) + J(i, j));
        matrix.block(0, 1).set(i, j, entry.value());
        matrix.block(1, 0).set(j, i, -entry.value());
        matrix.block(1, 1).set(i, j, M(i, j));
      }
    jacobian.initialize(matrix);
  }

  template <int dim>
  Vector<double>
  PlateProblem<dim>::solve_with_jacobian(const Vector<double> &r) const
  {
    Assert(jacobian.m() == 2 * r.size(), ExcMessage("The Jacobian is not set up for this mesh."));
    BlockVector<double> x(2, r.size());
    x.block(0) = r;
    jacobian.solve(x);
    return x.block(0);
  }

  // ---- The integration in time ----

  // The run starts from the L2 projection of the exact solution at t = 0.
  template <int dim>
  void
  PlateProblem<dim>::project_initial_value()
  {
    Vector<double> moments(dof_handler.n_dofs());
    VectorTools::create_right_hand_side(
      dof_handler, QGauss<dim>(fe.degree + 2), ExactSolution<dim>(0), moments);
    inverse_M.vmult(solution, moments);
  }

  // lbrfd works on distributed block vectors, and this serial program on plain ones. Our system has
  // the one block u, and these two functions copy it to and fro.
  lbrfd::BlockVector
  to_lbrfd(const Vector<double> &u)
  {
    lbrfd::BlockVector y(1, u.size());
    std::copy(u.begin(), u.end(), y.block(0).begin());
    return y;
  }

  Vector<double>
  from_lbrfd(const lbrfd::BlockVector &y)
  {
    AssertDimension(y.n_blocks(), 1);
    return Vector<double>(y.block(0).begin(), y.block(0).end());
  }

  // The Integrator knows nothing of meshes. It sees M y' = R(t, y) through the four callbacks of an
  // OdeSystem, and takes care of the multistep formula, its history and its starting values.
  template <int dim>
  void
  PlateProblem<dim>::integrate_in_time()
  {
    using Y = lbrfd::BlockVector;

    lbrfd::OdeSystem system;
    system.apply_mass = [this](Y &dst, const Y &y) {
      Vector<double> product(y.size());
      M.vmult(product, from_lbrfd(y));
      dst = to_lbrfd(product);
    };
    system.residual = [this](Y &dst, const double t, const Y &y) {
      dst = to_lbrfd(residual(t, from_lbrfd(y)));
    };

    // Our Jacobian depends on neither t nor y, and a direct solver has no use for a tolerance.
    system.setup_jacobian = [this](const double shift, double /*t*/, const Y &, bool /*exact*/) {
      setup_jacobian(shift);
    };
    system.solve_with_jacobian = [this](Y &dst, const Y &r, double /*tolerance*/) {
      dst = to_lbrfd(solve_with_jacobian(from_lbrfd(r)));
    };

    // With this promise a step takes one solve, and equal steps share one factorisation.
    system.is_linear = true;

    // The formula (6, 3) has order 4. It looks back on six values, and the coupled startup finds
    // the first six together.
    lbrfd::TimeSettings settings;
    settings.end     = end_time;
    settings.n_steps = n_steps;
    settings.scheme  = lbrfd::Scheme(6, 3);
    settings.startup = lbrfd::Startup::coupled;

    lbrfd::Integrator integrator(system, settings, to_lbrfd(solution));
    while (!integrator.finished())
      integrator.advance();
    solution = from_lbrfd(integrator.solution());
  }

  // ---- The results ----

  // The rule is finer than that of the assembly, as the error is unusually small at the points of a
  // low Gauss rule.
  template <int dim>
  double
  PlateProblem<dim>::compute_error(const VectorTools::NormType norm) const
  {
    Vector<double> cell_errors(triangulation.n_active_cells());
    VectorTools::integrate_difference(dof_handler,
                                      solution,
                                      ExactSolution<dim>(end_time),
                                      cell_errors,
                                      QGauss<dim>(fe.degree + 3),
                                      norm);
    return VectorTools::compute_global_error(triangulation, cell_errors, norm);
  }

  template <int dim>
  void
  PlateProblem<dim>::output_results() const
  {
    const Vector<double> v = minus_laplacian(solution, assemble_loads(end_time).block(1));

    DataOut<dim> data_out;
    data_out.add_data_vector(dof_handler, solution, "u");
    data_out.add_data_vector(dof_handler, v, "v");
    data_out.build_patches(fe.degree);
    std::ofstream file("solution-k" + std::to_string(fe.degree) + ".vtu");
    data_out.write_vtu(file);
  }

  template <int dim>
  double
  PlateProblem<dim>::run()
  {
    Assert(triangulation.n_levels() == 0, ExcMessage("A problem can run only once."));
    GridGenerator::hyper_cube(triangulation, 0, 1);

    ConvergenceTable    table;
    std::vector<double> errors;
    for (unsigned int mesh = 0; mesh < n_meshes; ++mesh)
      {
        triangulation.refine_global();
        setup_system();
        assemble_forms();
        project_initial_value();
        integrate_in_time();

        errors.push_back(compute_error(VectorTools::L2_norm));
        table.add_value("k", fe.degree);
        table.add_value("cells", triangulation.n_active_cells());
        table.add_value("dofs", dof_handler.n_dofs());
        table.add_value("L2", errors.back());
        table.add_value("H1", compute_error(VectorTools::H1_seminorm));
      }
    output_results();

    for (const char *column : {"L2", "H1"})
      {
        table.set_scientific(column, true);
        table.evaluate_convergence_rates(column, ConvergenceTable::reduction_rate_log2);
      }
    table.write_text(std::cout);
    std::cout << std::endl;
    return std::log2(errors[n_meshes - 2] / errors[n_meshes - 1]);
  }
} // namespace StepPlate

// The program checks itself: it fails unless the L2 error has the order k + 1 for each degree.
// deal.II and lbrfd both report their failures as exceptions.
int
main()
{
  try
    {
      for (const unsigned int k : {1, 2, 3})
        if (const double order = StepPlate::PlateProblem<2>(k).run();
            !(std::abs(order - (k + 1)) < 0.2))
          {
            std::cerr << "Error: degree " << k << " has the order " << order << ", not " << k + 1
                      << '\n';
            return 1;
          }
    }
  catch (const std::exception &error)
    {
      std::cerr << "Error: " << error.what() << '\n';
      return 1;
    }
}
