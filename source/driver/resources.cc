#include <lbrfd/driver/resources.h>
#include <lbrfd/exceptions.h>

#include <boost/format.hpp>
#include <sys/resource.h>
#include <unistd.h>

#include <fstream>

namespace lbrfd
{
  namespace
  {
    /// The machine's memory, or less under a control group or `ulimit -v`, summed over the ranks.
    double
    available_bytes(const Ranks &ranks)
    {
      const double page  = sysconf(_SC_PAGE_SIZE);
      double       bytes = sysconf(_SC_PHYS_PAGES) * page;
      if (double limit = 0; std::ifstream("/sys/fs/cgroup/memory.max") >> limit)
        bytes = std::min(bytes, limit);
      bytes /= ranks.size_on_this_machine();

      double n_mapped_pages = 0;
      std::ifstream("/proc/self/statm") >> n_mapped_pages;
      if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
        bytes = std::min(bytes, limit.rlim_cur - n_mapped_pages * page);
      return ranks.sum(bytes);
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
    const unsigned int dim = input.dimension;
    const double n = unknowns_per_cell(input, size), n_neighbors = size.simplex ? dim + 1 : 2 * dim;
    const double n_points = std::pow(n_gauss_points(input.degree), dim);

    // In numbers: the geometry, the vectors of the history and the solvers, and one Laplacian.
    const double laplacian = size.n_cells * (n_neighbors + 1) * n * n;
    const double common    = size.n_cells * (n_points * (dim + 1 + (size.affine ? 0 : dim * dim)) +
                                          200 + n * (100 + 8 * input.time.scheme.n_steps())) +
                          laplacian;
    const bool needs_lu =
      ranks.size() > 1 || !input.model.is_symmetric_linear() || input.hooks.assemble_terms;
    const double factor = factor_blocks(dim, size) * n * n * (needs_lu ? 3 : 1);
    const Plan   direct{false, 8 * (common + 1.2 * factor + n_neighbors * laplacian)};
    const Plan   iterative{true, 8 * (common + 1.5 * laplacian)};

    // In 3D the work of a factorisation grows as the square of the unknowns.
    const double available = available_bytes(ranks);
    const bool   prefers_iterative =
      dim > 1 && (direct.bytes > 0.7 * available || (dim == 3 && factor > 4e8));
    const Plan plan = input.solver == SolverType::iterative ||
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
      throw InputError((boost::format("%s: %.3g unknowns need about %s of memory, but only %s are "
                                      "available. Use fewer cells or a lower degree%s") %
                        origin % n_unknowns % describe_bytes(plan.bytes) %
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
