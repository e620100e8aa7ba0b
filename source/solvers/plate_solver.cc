#include <lbrfd/solvers/plate_solver.h>
#include <lbrfd/solvers/recycling_solver.h>

namespace lbrfd
{
  namespace
  {
    /// Where round-off makes the matrix indefinite, its diagonal is raised by these shares in turn.
    constexpr std::array<double, 4> raises_of_diagonal = {0, 1e-15, 1e-14, 1e-13};

    /// The factors may err so much more than they have shown.
    constexpr double margin_for_factors = 4;

    /// No solve aims below this relative error.
    constexpr double plate_round_off = 1e-14;

    /// Each iteration repairs about one wave that the factors get wrong, and keeps three vectors.
    constexpr std::size_t most_repairs = 60;

    /// A direction, its product with the matrix, and that preconditioned. The images
    /// are kept orthogonal.
    struct Repair
    {
      BlockVector direction, product, image;

      void
      add(const double factor, const Repair &other)
      {
        direction.add(factor, other.direction);
        product.add(factor, other.product);
        image.add(factor, other.image);
      }
    };
  } // namespace

  PlateSolver::PlateSolver(const PlateEquations &equations)
    : Solver(equations)
    , equations(equations)
  {
  }

  std::shared_ptr<const Factorization>
  PlateSolver::factor(const State &state)
  {
    if (can_go_stale())
      {
        ++counts.n_factorizations;
        return factor_general(equations.matrix(shift, state));
      }
    for (const double raise : raises_of_diagonal)
      try
        {
          CellBlockMatrix K = equations.matrix(shift, state);
          for (unsigned int cell = 0; cell < K.layout().n_owned_cells(); ++cell)
            K.block(cell, cell).diagonal() *= 1 + raise;
          return cholesky(std::move(K), *equations.discretization.mass, shift, counts);
        }
      catch (const SingularMatrix &)
        {
          continue;
        }
    fail_by_stalling(1);
  }

  void
  PlateSolver::setup(const double new_shift, const State &state, bool)
  {
    if (factors && !can_go_stale() && new_shift == shift)
      return;

    // The old factor goes first, to make room.
    factors.reset();
    error_of_factors.reset();
    shift         = new_shift;
    linearization = equations.linearization(state);
    factors       = factor(state);
  }

  void
  PlateSolver::precondition(BlockVector &x) const
  {
    ++counts.n_solves;
    factors->solve(x.block(0).begin());
  }

  void
  PlateSolver::solve(BlockVector &x, const BlockVector &b, const double tolerance) const
  {
    Assert(factors != nullptr, dealii::ExcMessage("A solve needs a set-up first."));
    const BlockDiagonal &mass = *equations.discretization.mass;
    const auto           norm = [&](const BlockVector &y) { return mass.norm(y.block(0)); };

    // `error` is the preconditioned residual.
    BlockVector residual = b, error = b, weighted = b;
    precondition(error);
    const double size = norm(error), goal = std::max(tolerance, plate_round_off * size);
    const auto   overlap = [&](const BlockVector &y, const BlockVector &z) {
      mass.vmult(weighted.block(0), y.block(0));
      return dot(weighted, z);
    };

    std::vector<Repair> repairs;
    x = 0;
    while (norm(error) * std::min(margin_for_factors * error_of_factors.value_or(1), 1.) > goal)
      {
        if (repairs.size() == most_repairs)
          fail_by_stalling(norm(error) / size);
        ++counts.n_iterations;
        Repair repair{error, error, residual};
        linearization(repair.product, error);
        mass.vmult(weighted.block(0), error.block(0));
        repair.product.add(shift, weighted);

        // A solve in single precision is not quite linear, so it gets what remains,
        // and not the product.
        precondition(repair.image -= repair.product);
        error_of_factors = std::max(error_of_factors.value_or(0), norm(repair.image) / norm(error));
        repair.image.sadd(-1, error);

        for (const Repair &earlier : repairs)
          repair.add(-overlap(repair.image, earlier.image) / overlap(earlier.image, earlier.image),
                     earlier);
        const double step = overlap(repair.image, error) / overlap(repair.image, repair.image);
        if (!std::isfinite(step))
          break;
        x.add(step, repair.direction);
        residual.add(-step, repair.product);
        error.add(-step, repair.image);
        repairs.push_back(repair);
      }
    x += error;
  }
} // namespace lbrfd
