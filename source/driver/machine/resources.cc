#include <lbrfd/algebra/address_space.h>
#include <lbrfd/driver/machine/resources.h>
#include <lbrfd/driver/machine/system_limits.h>
#include <lbrfd/exceptions.h>

#include <boost/format.hpp>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace lbrfd
{
  namespace
  {

    /// The rest of the memory is for the old mesh, a second history and the gaps that changes leave
    /// in the heap.
    constexpr double share_for_adapted_mesh = 0.7;

    /// The largest mesh that fits is found to this factor.
    constexpr double search_step = 0.98;

    ProblemSize
    size_of(const RunInput &input, const Domain &domain, const Ranks &ranks)
    {
      ProblemSize size = domain.size;
      size.dimension   = input.dimension;
      size.degree      = input.degree;
      size.n_steps     = input.time.scheme.n_steps();
      size.n_ranks     = ranks.size();
      size.is_cubic    = std::equal(
        input.mesh.n_cells.begin() + 1, input.mesh.n_cells.end(), input.mesh.n_cells.begin());
      return size;
    }

  } // namespace

  Limit
  available_bytes(const Ranks &ranks)
  {
    // The heap keeps what earlier runs and meshes have freed, and the system counts that as used.
    double free_in_heap = 0;
#ifdef __GLIBC__
    malloc_trim(0);
    free_in_heap = mallinfo2().fordblks;
#endif
    Limit bytes = read_system_limits(ranks.size_on_this_machine()).bytes;
    bytes.tighten(std::max(free_address_space() + free_in_heap - late_start_bytes, 1.), "ulimit");
    return {ranks.sum(bytes.value), bytes.origin};
  }

  std::string
  describe_bytes(const double bytes)
  {
    return bytes < 1e9 ? (boost::format("%.0f MB") % std::max(bytes / 1e6, 0.)).str() :
                         (boost::format("%.3g GB") % (bytes / 1e9)).str();
  }

  double
  count_unknowns(const System &system, const double per_function)
  {
    unsigned int n_functions = 0;
    for (const System::Profile &field : system.fields)
      n_functions += system.bending ? 1 : std::max(field.n_laplacians(), 1U);
    return n_functions * per_function;
  }

  double
  most_cells(const RunInput &input, const Domain &domain, const Ranks &ranks)
  {
    ProblemSize size = size_of(input, domain, ranks);
    size.affine      = domain.discretization->space->affine;
    const auto fits  = [&] {
      return size.n_cells * count_unknowns(*input.system, size.unknowns_per_cell()) <
               std::numeric_limits<int>::max() &&
             choose_solver(input.solver,
                           *input.system,
                           input.hooks.assemble_terms != nullptr,
                           size,
                           domain.memory.value)
                 .bytes < share_for_adapted_mesh * domain.memory.value;
    };
    size.n_cells = std::numeric_limits<int>::max();
    while (size.n_cells > 1 && !fits())
      size.n_cells = std::floor(size.n_cells * search_step);
    return std::max(size.n_cells, domain.size.n_cells);
  }

  SolverChoice
  make_plan(const RunInput &input,
            const Domain   &domain,
            const bool      suits_transforms,
            const Ranks    &ranks)
  {
    ProblemSize size      = size_of(input, domain, ranks);
    size.suits_transforms = suits_transforms;

    const auto &[available, limiter] = domain.memory;
    SolverChoice plan                = choose_solver(
      input.solver, *input.system, input.hooks.assemble_terms != nullptr, size, available);

    const double n_unknowns =
      count_unknowns(*input.system, size.n_cells * size.unknowns_per_cell());
    const std::string origin = input.parameters
                                 .get(input.mesh.n_refinements > 0    ? "Mesh/Refinements" :
                                      input.mesh.shape == Shape::file ? "Mesh/File" :
                                                                        "Mesh/Cells")
                                 .origin;
    if (plan.bytes > available)
      throw InputError((boost::format("%s: %.3g unknowns need about %s of memory, but %s leaves "
                                      "only %s. Use fewer cells or a lower degree%s") %
                        origin % n_unknowns % describe_bytes(plan.bytes) % limiter %
                        describe_bytes(available) %
                        (plan.iterative_bytes <= available ? ", or Solver/Type = iterative" : ""))
                         .str());
    const auto require =
      [&](const double count, const char *things, const double limit, const char *whose) {
        if (count > limit)
          throw InputError((boost::format("%s: %.3g %s are beyond the limit of %.2g that %s") %
                            origin % count % things % limit % whose)
                             .str());
      };
    constexpr double largest_int  = std::numeric_limits<int>::max();
    const double     per_function = size.n_cells * size.unknowns_per_cell();
    require(per_function,
            "unknowns of a field",
            double(std::numeric_limits<dealii::types::global_dof_index>::max()),
            "this deal.II's indices set. Build it with DEAL_II_WITH_64BIT_INDICES");
    require(per_function / ranks.size(),
            "unknowns of a field on each rank",
            largest_int,
            "local indices set. Use more ranks");
    if (!plan.transforms && plan.iterative)
      require(size.n_cells,
              "cells",
              largest_int,
              "the indices of Trilinos ML set. Use fewer cells of a higher degree");
    else if (!plan.transforms)
      require(n_unknowns,
              "unknowns",
              largest_int,
              "the indices of MUMPS set. Use Solver/Type = iterative");
    return plan;
  }

} // namespace lbrfd
