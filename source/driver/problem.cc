#include <lbrfd/algebra/interruption.h>
#include <lbrfd/driver/problem.h>
#include <lbrfd/equations/checks/checks.h>
#include <lbrfd/equations/checks/limiter.h>
#include <lbrfd/equations/mixed/global_projection.h>
#include <lbrfd/exceptions.h>
#include <lbrfd/mesh/imported_mesh.h>
#include <lbrfd/output/file.h>
#include <lbrfd/space/dg_space.h>

#include <boost/algorithm/string.hpp>
#include <boost/crc.hpp>

#include <numeric>

namespace lbrfd
{
  namespace
  {
    /// The source is checked this early in the run, but not at 0, where it may be singular.
    constexpr double first_time_over_end = 1e-9;

    template <int dim>
    std::shared_ptr<const FunctionSpace>
    make_space(const Case &input, const CoarseMesh &coarse, const Ranks &ranks)
    {
      Mesh<dim> mesh;
      input.blame("Mesh/Periodic",
                  [&] { mesh = make_mesh<dim>(coarse, input.mesh.periodic_directions, ranks); });
      return std::make_shared<DGSpace<dim>>(mesh, input.degree, ranks);
    }

    CoarseMesh
    make_shape(const Case &input)
    {
      const MeshSettings       &mesh    = input.mesh;
      std::vector<unsigned int> n_cells = mesh.n_cells;
      for (unsigned int &n : n_cells)
        n <<= mesh.n_refinements;
      return mesh.shape == Shape::box ?
               make_box(mesh.lower, mesh.upper, n_cells, mesh.simplex) :
               make_ball(mesh.lower, mesh.upper, n_cells[0], mesh.simplex, input.degree);
    }

    BlockVector
    as_block_vector(const Vector &u)
    {
      BlockVector y(1);
      y.block(0) = u;
      y.collect_sizes();
      return y;
    }
  } // namespace

  Settings
  comparable_entries(const ParameterFile &parameters, const std::vector<std::string> &prefixes)
  {
    Settings entries;
    for (auto [key, value] : parameters.entries())
      if (std::any_of(prefixes.begin(), prefixes.end(), [&key = key](const std::string &prefix) {
            return boost::starts_with(key, prefix);
          }))
        {
          // A mesh may move, but not change.
          if (key == "Mesh/File" && !value.empty())
            {
              const std::string  content = read_file(parameters.get(key).directory / value);
              boost::crc_32_type checksum;
              checksum.process_bytes(content.data(), content.size());
              value = "a file with the checksum " + std::to_string(checksum());
            }
          else
            boost::erase_all(value, " ");
          entries.emplace_back(
            key, key == "Plugin" ? std::filesystem::path(value).filename().string() : value);
        }
    return entries;
  }

  Problem::Problem(Case given_input, const Ranks &ranks, std::unique_ptr<Problem> previous)
    : input(std::move(given_input))
  {
    const auto shares = [&](const std::vector<std::string> &prefixes) {
      return previous && input.parameters.get("Plugin").text.empty() &&
             previous->input.mesh.rules == input.mesh.rules &&
             comparable_entries(previous->input.parameters, prefixes) ==
               comparable_entries(input.parameters, prefixes);
    };

    if (shares({"Dimension", "Constants", "Mesh/", "Space/Degree"}))
      {
        size           = previous->size;
        plan           = make_plan(input, size, ranks);
        discretization = previous->discretization;
        mesh_warnings  = previous->mesh_warnings;
      }
    else
      {
        previous.reset();
        discretize(ranks);
      }

    if (shares({"Equation/", "Boundary ", "Space/"}) && plan.iterative == previous->plan.iterative)
      {
        forms            = previous->forms;
        spatial_operator = previous->spatial_operator;
        solver           = previous->solver;
      }
    else
      forms = std::make_shared<Forms>(discretization, input.model, input.penalties);

    if (input.hooks.check_terms)
      input.blame("Mesh/Cell type", [&] { input.hooks.check_terms(space()); });
    check_data(*forms, first_time_over_end * input.time.end);
    input.blame("Output/Probes", [&] { probes.emplace(space(), input.output.probes); });
    input.blame("Space/Initial projection", [&] {
      projected_initial_value = input.global_projection ?
                                  global_projection(*forms) :
                                  discretization->project(*input.model.initial_value, 0);
    });
    limit_overshoots(projected_initial_value, *discretization, input.model);

    for (const std::vector<std::string> &some :
         {input.warnings, mesh_warnings, find_warnings(*forms, input.time.tolerance > 0)})
      warnings.insert(warnings.end(), some.begin(), some.end());
  }

  void
  Problem::discretize(const Ranks &ranks)
  {
    const MeshSettings &mesh = input.mesh;
    const unsigned int  dim  = input.dimension;
    if (input.hooks.make_space)
      {
        const auto own_space = input.hooks.make_space(input.degree, ranks);
        size = {double(own_space->layout.n_global_cells()), own_space->simplex, own_space->affine};
        plan = make_plan(input, size, ranks);
        discretization = std::make_shared<Discretization>(own_space);
        return;
      }

    // The plan comes before the mesh, so that a problem too large is refused at once.
    CoarseMesh coarse;
    if (mesh.shape == Shape::file)
      {
        input.blame("Mesh/File", [&] {
          ranks.together(
            [&] { coarse = import_mesh(mesh.file, dim, mesh.periodic_directions, mesh_warnings); });
        });
        coarse.n_refinements = mesh.n_refinements;
        size = {double(coarse.cells.size()), coarse.simplex, coarse.simplex && !coarse.shape};
      }
    else
      size = {std::accumulate(mesh.n_cells.begin(),
                              mesh.n_cells.end(),
                              mesh.simplex ? std::tgamma(dim + 1) : 1.,
                              std::multiplies()),
              mesh.simplex,
              mesh.shape == Shape::box};
    size.n_cells *= std::exp2(dim * mesh.n_refinements);
    plan = make_plan(input, size, ranks);
    if (mesh.shape != Shape::file)
      coarse = make_shape(input);
    coarse.rules = mesh.rules;
    if (mesh.rules == MeshRules::of_format_1 && coarse.simplex && dim == 3 &&
        coarse.n_refinements > 0)
      mesh_warnings.push_back(input.parameters.get("Mesh/Refinements").origin +
                              ": the run keeps the tetrahedra of its checkpoint, whose refinement "
                              "has flattened them. A new run makes better ones.");

    const auto function_space = (dim == 1 ? make_space<1> :
                                 dim == 2 ? make_space<2> :
                                            make_space<3>)(input, coarse, ranks);
    input.blame(mesh.shape == Shape::file ? "Mesh/File" : "Mesh/Cells",
                [&] { discretization = std::make_shared<Discretization>(function_space); });
  }

  OdeSystem
  Problem::assemble()
  {
    if (spatial_operator == nullptr)
      {
        spatial_operator = std::make_shared<SpatialOperator>(
          forms,
          input.hooks.assemble_terms ? ExtraTerm(input.hooks.assemble_terms(space())) :
                                       std::nullopt);
        solver = std::make_shared<JacobianSolver>(*spatial_operator, plan.iterative);
      }
    solver->counts = {};

    OdeSystem system;
    system.is_linear  = spatial_operator->is_symmetric_linear();
    system.apply_mass = [this](BlockVector &dst, const BlockVector &src) {
      discretization->mass->vmult(dst.block(0), src.block(0));
    };
    system.residual = [this](BlockVector &dst, const double t, const BlockVector &y) {
      spatial_operator->residual(dst.block(0), t, y.block(0));
    };
    system.setup_jacobian =
      [this](const double shift, const double t, const BlockVector &y, const bool exact) {
        stop_if_requested(space().layout.ranks);
        solver->setup(shift, t, y.block(0), exact);
      };
    system.solve_with_jacobian =
      [this](BlockVector &dst, const BlockVector &rhs, const double tolerance) {
        stop_if_requested(space().layout.ranks);
        solver->solve(dst.block(0), rhs.block(0), tolerance);
      };
    if (input.model.exact_solution)
      system.exact_solution = [this](BlockVector &y, const double t) {
        y.block(0) = discretization->project(*input.model.exact_solution, t);
      };
    return system;
  }

  BlockVector
  Problem::initial_value() const
  {
    return as_block_vector(projected_initial_value);
  }

  std::string
  Problem::describe() const
  {
    const CellLayout   &layout = space().layout;
    const TimeSettings &time   = input.time;
    const auto          count  = [](const unsigned int n, const std::string &noun) {
      return std::to_string(n) + ' ' + noun + (n == 1 ? "" : "s");
    };
    std::ostringstream text;
    text << "Space:  " << layout.n_global_cells() << " cells of " << space().element_name << ", "
         << 2 * std::size_t(layout.partitioner->size()) << " unknowns\n"
         << "Time:   " << time.scheme.name() << " of order " << time.scheme.order() << ", ";
    if (time.tolerance > 0)
      text << "adaptive steps with the tolerance " << time.tolerance;
    else
      text << time.n_steps << " steps";
    text << " to t = " << time.end << "\nSolver: " << (plan.iterative ? "iterative" : "direct")
         << (input.solver == SolverType::automatic ? " (chosen by size, dimension and memory)" : "")
         << ", about " << describe_bytes(plan.bytes) << ", " << count(layout.ranks.size(), "rank")
         << " with " << count(n_threads(), "thread") << '\n';
    return text.str();
  }
} // namespace lbrfd
