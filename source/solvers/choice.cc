#include <lbrfd/solvers/coupled_solver.h>
#include <lbrfd/solvers/paper_solver.h>
#include <lbrfd/solvers/plate_solver.h>

namespace lbrfd
{
  namespace
  {
    // The estimate of memory counts numbers of this size. Its constants are
    // fitted to measured runs.
    constexpr double bytes_per_number = sizeof(double);

    /// deal.II's mesh and its indices.
    constexpr double numbers_per_cell = 200;

    /// The work vectors of the solvers, and those that each step of the scheme adds to the history.
    constexpr double n_work_vectors = 100, n_vectors_per_step = 8;

    /// Transforms spare the vectors of GMRES's long runs and of the recycling solver.
    constexpr double n_work_vectors_with_transforms = 30;

    /// An LU factorisation keeps both triangles, and room for pivoting.
    constexpr double lu_over_cholesky = 3;

    /// The frontal matrices live beside the factor while it is made.
    constexpr double peak_over_factor = 1.2;

    /// The levels of the multigrid preconditioner, in Laplacians.
    constexpr double multigrid_over_laplacian = 1.5;

    /// The fill of a factor is uncertain, so `auto` leaves it a margin of the available memory.
    constexpr double share_for_direct = 0.7;

    /// In 3D the work of a factorisation grows as the square of the unknowns. Beyond so many
    /// numbers in the factor, `auto` iterates.
    constexpr double largest_factor_in_3d = 4e8;

    /// The factor of a Laplacian over that of its square, whose cells have more neighbours.
    constexpr double laplacian_over_square = 0.4;

    /// A plate couples its cells as a Laplacian does. Its lifted Hessian and its matrix take the
    /// room of so many.
    constexpr double laplacians_in_a_plate = 4;

    /// The blocks in the Cholesky factor under nested dissection, fitted to squares and cubes.
    double
    factor_blocks(const unsigned int dim, const ProblemSize &size)
    {
      const double n      = size.n_cells;
      const double blocks = dim == 1 ? 3 * n :
                            dim == 2 ? (size.simplex ? 3.6 : 7.5) * n * std::log2(n + 1) :
                                       (size.simplex ? 8 : 22) * std::pow(n, 4. / 3);
      return std::min(blocks, n * (n + 1) / 2);
    }

    /// For Cahn-Hilliard's kind, factors of Laplacians serve the nonlinear iteration as well as LU
    /// of the Jacobian, with a small share of its entries. In 1D that LU is cheap.
    bool
    laplacians_pay(const Equations &equations)
    {
      const System::Equation &u = equations.system.equations[0];
      return (is_constant(*u.leading) || equations.system.may_lag(u.diffusions.at(0))) &&
             u.sources.empty() && !equations.traits.fields[0].has_extra_term &&
             !equations.forms.penalties.interior && !equations.setting->is_clamped(0) &&
             equations.discretization.space->dimension > 1;
    }

  } // namespace

  double
  ProblemSize::unknowns_per_cell() const
  {
    double n = 1;
    for (unsigned int d = 1; d <= dimension; ++d)
      n *= simplex || affine ? double(degree + d) / d : degree + 1;
    return n;
  }

  SolverChoice
  choose_solver(const SolverType   wish,
                const System      &system,
                const bool         has_extra_terms,
                const ProblemSize &size,
                const double       available_bytes)
  {
    Assert(size.n_cells > 0, dealii::ExcMessage("A mesh has cells."));
    const unsigned int dim = size.dimension;
    const double       n = size.unknowns_per_cell(), n_neighbors = size.simplex ? dim + 1 : 2 * dim;
    const double       n_points = std::pow(n_gauss_points(size.degree), dim),
                 n_fields       = system.fields.size();

    // In numbers: the geometry, the vectors of the history and the solvers, one Laplacian, and the
    // couplings of the fields within each cell.
    const double laplacian = size.n_cells * (n_neighbors + 1) * n * n;
    const double common =
      size.n_cells * (n_points * (dim + 1 + (size.affine ? 0 : dim * dim)) + numbers_per_cell +
                      n_fields * n * (n_work_vectors + n_vectors_per_step * size.n_steps) +
                      n_fields * (n_fields - 1) / 2 * n * n) +
      laplacian;

    const double square   = factor_blocks(dim, size) * n * n;
    const bool   needs_lu = size.n_ranks > 1 || !system.is_symmetric_linear || has_extra_terms;
    double       factor   = square * (needs_lu ? lu_over_cholesky : 1);
    if (!system.is_biharmonic && !system.bending)
      factor =
        n_fields * square * laplacian_over_square * (size.n_ranks > 1 ? lu_over_cholesky : 1);
    const double direct_bytes =
      bytes_per_number * (common + peak_over_factor * factor + n_neighbors * laplacian);

    SolverChoice choice;
    if (system.bending)
      {
        choice.reason = "as a plate has no other";
        choice.bytes =
          bytes_per_number * (common + (peak_over_factor * laplacian_over_square * factor +
                                        laplacians_in_a_plate * laplacian));
        choice.iterative_bytes = HUGE_VAL;
        return choice;
      }
    choice.iterative_bytes =
      bytes_per_number * (common + n_fields * multigrid_over_laplacian * laplacian);
    const auto decide = [&](const bool iterative, const char *reason) {
      choice.iterative = iterative;
      choice.reason    = reason;
    };
    if (wish != SolverType::automatic)
      decide(wish == SolverType::iterative, "as asked");
    else if (dim > 1 && direct_bytes > share_for_direct * available_bytes)
      decide(true, "as factors would not fit in memory");
    else if (dim == 3 && factor > largest_factor_in_3d)
      decide(true, "as factors of this size are slow in 3D");
    else
      decide(false, "as the factors fit in memory");

    choice.bytes = choice.iterative ? choice.iterative_bytes : direct_bytes;
    if (wish == SolverType::automatic && size.suits_transforms && !has_extra_terms &&
        !(dim == 1 && n_fields > 1))
      {
        choice.transforms = true;
        choice.reason     = "as the mesh is a box of equal cells";

        // A leading coefficient that comes to vary much needs the other solver after all.
        if (std::all_of(system.equations.begin(),
                        system.equations.end(),
                        [](const System::Equation &equation) {
                          return equation.order == 0 || is_constant(*equation.leading);
                        }))
          {
            // The eigenvectors of the waves, and each field's inverse.
            const double n_alike =
              size.is_cubic ? std::max(1., std::tgamma(dim + 1) / size.n_ranks) : 1;
            choice.bytes =
              bytes_per_number * size.n_cells *
              (n_points * dim + numbers_per_cell +
               n_fields * n * (n_work_vectors_with_transforms + n_vectors_per_step * size.n_steps) +
               (1 + n_fields) * n * n / n_alike);
          }
        else
          choice.reason += std::string("; ") + (choice.iterative ? "iterative" : "direct") +
                           " once a coefficient varies much";
      }
    choice.spare_bytes = share_for_direct * available_bytes - bytes_per_number * common;
    choice.bytes_of_scalar_lu =
      bytes_per_number * peak_over_factor * square * lu_over_cholesky * laplacian_over_square;
    return choice;
  }

  std::unique_ptr<Solver>
  make_solver(const SolverChoice &choice, const Equations &equations, const bool only_algebraic)
  {
    if (const auto *plate = dynamic_cast<const PlateEquations *>(&equations))
      return std::make_unique<PlateSolver>(*plate);
    if (const auto *mixed = dynamic_cast<const MixedEquations *>(&equations);
        mixed != nullptr && equations.system.is_biharmonic &&
        (equations.traits.is_symmetric_linear ||
         !(choice.transforms || (!choice.iterative && laplacians_pay(equations)))))
      return std::make_unique<PaperSolver>(*mixed, choice);
    return std::make_unique<CoupledSolver>(equations, choice, only_algebraic);
  }
} // namespace lbrfd
