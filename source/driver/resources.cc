#include <lbrfd/algebra/blas_memory.h>
#include <lbrfd/driver/resources.h>
#include <lbrfd/driver/system_limits.h>
#include <lbrfd/exceptions.h>

#include <boost/format.hpp>

namespace lbrfd
{
  namespace
  {
    /// The address space for what a run starts later: threads, and MPI for the iterative solver.
    /// Neither survives a failed allocation.
    constexpr double late_start_bytes = 192 << 20;

  } // namespace

  Limit
  available_bytes(const Ranks &ranks)
  {
    Limit bytes = read_system_limits(ranks.size_on_this_machine()).bytes;
    bytes.tighten(std::max(free_address_space() - late_start_bytes, 1.), "ulimit");
    return {ranks.sum(bytes.value), bytes.origin};
  }

  std::string
  describe_bytes(const double bytes)
  {
    return bytes < 1e9 ? (boost::format("%.0f MB") % std::max(bytes / 1e6, 0.)).str() :
                         (boost::format("%.3g GB") % (bytes / 1e9)).str();
  }

  double
  count_unknowns(const Model &model, const double per_function)
  {
    unsigned int n_functions = 0;
    for (const Unknown &field : model.fields)
      n_functions += field.order() / 2;
    return n_functions * per_function;
  }

  SolverChoice
  make_plan(const Case   &input,
            const Domain &domain,
            const bool    suits_transforms,
            const Ranks  &ranks)
  {
    ProblemSize size      = domain.size;
    size.suits_transforms = suits_transforms;
    size.dimension        = input.dimension;
    size.degree           = input.degree;
    size.n_steps          = input.time.scheme.n_steps();
    size.n_ranks          = ranks.size();

    const auto &[available, limiter] = domain.memory;
    SolverChoice plan                = choose_solver(
      input.solver, input.model, input.hooks.assemble_terms != nullptr, size, available);

    const double n_unknowns  = count_unknowns(input.model, size.n_cells * size.unknowns_per_cell());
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
    if (n_unknowns > std::numeric_limits<int>::max())
      throw InputError(
        (boost::format("%s: %.3g unknowns are beyond the limit of 2.1e9") % origin % n_unknowns)
          .str());
    return plan;
  }

} // namespace lbrfd
