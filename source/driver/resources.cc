#include <lbrfd/algebra/blas_memory.h>
#include <lbrfd/driver/resources.h>
#include <lbrfd/driver/system_limits.h>
#include <lbrfd/exceptions.h>

#include <boost/format.hpp>

namespace lbrfd
{
  namespace
  {
    // The estimate of memory counts numbers of this size. Its constants are fitted to measured runs.
    constexpr double bytes_per_number = sizeof(double);

    /// deal.II's mesh and its indices.
    constexpr double numbers_per_cell = 200;

    /// The work vectors of the solvers, and those that each step of the scheme adds to the history.
    constexpr double n_work_vectors = 100, n_vectors_per_step = 8;

    /// An LU factorisation keeps both triangles, and room for pivoting.
    constexpr double lu_over_cholesky = 3;

    /// The frontal matrices live beside the factor while it is made.
    constexpr double peak_over_factor = 1.2;

    /// The levels of the multigrid preconditioner, in Laplacians.
    constexpr double multigrid_over_laplacian = 1.5;

    /// The fill of a factor is uncertain, so `auto` leaves it a margin of the available memory.
    constexpr double share_for_direct = 0.7;

    /// In 3D the work of a factorisation grows as the square of the unknowns. Beyond so many numbers
    /// in the factor, `auto` iterates.
    constexpr double largest_factor_in_3d = 4e8;

    /// The address space for what a run starts later: threads, and MPI for the iterative solver.
    /// Neither survives a failed allocation.
    constexpr double late_start_bytes = 192 << 20;

    /// The memory of all ranks together, and what bounds it on this one.
    Limit
    available_bytes(const Ranks &ranks)
    {
      Limit bytes = read_system_limits(ranks.size_on_this_machine()).bytes;
      bytes.tighten(std::max(free_address_space() - late_start_bytes, 1.), "ulimit");
      return {ranks.sum(bytes.value), bytes.origin};
    }

    double
    unknowns_per_cell(const Case &input, const ProblemSize &size)
    {
      double n = 1;
      for (unsigned int d = 1; d <= input.dimension; ++d)
        n *= size.simplex || size.affine ? double(input.degree + d) / d : input.degree + 1;
      return n;
    }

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

  } // namespace

  std::string
  describe_bytes(const double bytes)
  {
    return bytes < 1e9 ? (boost::format("%.0f MB") % std::max(bytes / 1e6, 0.)).str() :
                         (boost::format("%.3g GB") % (bytes / 1e9)).str();
  }

  Plan
  make_plan(const Case &input, const ProblemSize &size, const Ranks &ranks)
  {
    Assert(size.n_cells > 0, dealii::ExcMessage("A mesh has cells."));
    const unsigned int dim = input.dimension;
    const double n = unknowns_per_cell(input, size), n_neighbors = size.simplex ? dim + 1 : 2 * dim;
    const double n_points = std::pow(n_gauss_points(input.degree), dim);

    // In numbers: the geometry, the vectors of the history and the solvers, and one Laplacian.
    const double laplacian = size.n_cells * (n_neighbors + 1) * n * n;
    const double common =
      size.n_cells * (n_points * (dim + 1 + (size.affine ? 0 : dim * dim)) + numbers_per_cell +
                      n * (n_work_vectors + n_vectors_per_step * input.time.scheme.n_steps())) +
      laplacian;
    const bool needs_lu =
      ranks.size() > 1 || !input.model.is_symmetric_linear() || input.hooks.assemble_terms;
    const double factor = factor_blocks(dim, size) * n * n * (needs_lu ? lu_over_cholesky : 1);
    const Plan   direct{
      false, bytes_per_number * (common + peak_over_factor * factor + n_neighbors * laplacian)};
    const Plan iterative{true, bytes_per_number * (common + multigrid_over_laplacian * laplacian)};

    const auto [available, limiter] = available_bytes(ranks);
    const bool prefers_iterative    = dim > 1 && (direct.bytes > share_for_direct * available ||
                                               (dim == 3 && factor > largest_factor_in_3d));
    const Plan plan                 = input.solver == SolverType::iterative ||
                          (input.solver == SolverType::automatic && prefers_iterative) ?
                                        iterative :
                                        direct;

    const double      n_unknowns = 2 * size.n_cells * n;
    const std::string origin     = input.parameters
                                 .get(input.mesh.n_refinements > 0    ? "Mesh/Refinements" :
                                      input.mesh.shape == Shape::file ? "Mesh/File" :
                                                                        "Mesh/Cells")
                                 .origin;
    if (plan.bytes > available)
      throw InputError((boost::format("%s: %.3g unknowns need about %s of memory, but %s leaves "
                                      "only %s. Use fewer cells or a lower degree%s") %
                        origin % n_unknowns % describe_bytes(plan.bytes) % limiter %
                        describe_bytes(available) %
                        (iterative.bytes <= available ? ", or Solver/Type = iterative" : ""))
                         .str());
    if (n_unknowns > std::numeric_limits<int>::max())
      throw InputError(
        (boost::format("%s: %.3g unknowns are beyond the limit of 2.1e9") % origin % n_unknowns)
          .str());
    return plan;
  }

} // namespace lbrfd
