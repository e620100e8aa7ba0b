#include <lbrfd/driver/accuracy/data_mesh.h>
#include <lbrfd/driver/accuracy/layer.h>
#include <lbrfd/driver/domain.h>
#include <lbrfd/driver/machine/resources.h>
#include <lbrfd/exceptions.h>
#include <lbrfd/mesh/imported_mesh.h>
#include <lbrfd/solvers/transforms.h>
#include <lbrfd/space/dg_space.h>

#include <numeric>

namespace lbrfd
{
  namespace
  {
    template <int dim>
    std::shared_ptr<const FunctionSpace>
    make_space(const RunInput     &input,
               const CoarseMesh   &coarse,
               const Ranks        &ranks,
               const RefinedCells &refined)
    {
      Mesh<dim> mesh;
      input.blame("Mesh/Periodic", [&] {
        mesh = make_mesh<dim>(coarse, input.mesh.periodic_directions, ranks, refined);
      });
      return std::make_shared<DGSpace<dim>>(mesh, input.degree, ranks, input.model.radial_power);
    }

    CoarseMesh
    make_shape(const RunInput &input)
    {
      const MeshSettings       &mesh    = input.mesh;
      std::vector<unsigned int> n_cells = mesh.n_cells;
      for (unsigned int &n : n_cells)
        n <<= mesh.n_refinements;
      if (const auto axes = mesh.shape == Shape::box || input.dimension == 1 ?
                              axes_for_data(input, n_cells) :
                              std::nullopt)
        return make_box(*axes, mesh.simplex);
      if (mesh.shape == Shape::box)
        return make_box(mesh.lower, mesh.upper, n_cells, mesh.simplex);
      CoarseMesh ball = make_ball(mesh.lower, mesh.upper, n_cells[0], mesh.simplex, input.degree);
      // The elements hold a plate's rigid motions only if the cells' shape has
      // at most their degree.
      if (input.model.is_plate() && ball.shape)
        ball.shape_degree = input.degree;
      return ball;
    }

    std::shared_ptr<const FunctionSpace>
    space_on(const RunInput     &input,
             const CoarseMesh   &coarse,
             const Ranks        &ranks,
             const RefinedCells &refined)
    {
      return (input.dimension == 1 ? make_space<1> :
              input.dimension == 2 ? make_space<2> :
                                     make_space<3>)(input, coarse, ranks, refined);
    }

    /// deal.II refines only hypercubes locally, so simplices are then cut into those.
    Domain
    given_domain(const RunInput &input, const Ranks &ranks, const bool will_refine_locally)
    {
      Domain              domain;
      const MeshSettings &mesh = input.mesh;
      const unsigned int  dim  = input.dimension;
      const bool          may_transform =
        Transforms::may_suit(*input.system, input.penalties) && input.model.radial_power == 0;
      domain.memory = available_bytes(ranks);
      if (input.hooks.make_space)
        {
          const auto own_space =
            input.hooks.make_space(input.degree, ranks, input.model.radial_power);
          domain.size = {
            double(own_space->layout.n_global_cells()), own_space->simplex, own_space->affine};
          make_plan(input, domain, own_space->lattice && may_transform, ranks);
          domain.discretization = std::make_shared<Discretization>(own_space);
          return domain;
        }

      // A hopeful plan comes before the mesh, so that a problem too large is refused at once.
      CoarseMesh coarse;
      if (mesh.shape == Shape::file)
        {
          input.blame("Mesh/File", [&] {
            ranks.together([&] {
              coarse = import_mesh(mesh.file, dim, mesh.periodic_directions, domain.warnings);
            });
          });
          if (input.accuracy.of_space && coarse.is_straightened)
            throw InputError(
              input.parameters.get("Mesh/File").origin +
              ": curved cells of an order above 2 would be straightened, and no refinement "
              "brings their shape back. Make the mesh with gmsh -order 2");
          coarse.n_refinements = mesh.n_refinements;
          domain.size          = {
                     double(coarse.cells.size()), coarse.simplex, coarse.simplex && !coarse.shape};
        }
      else
        domain.size = {std::accumulate(mesh.n_cells.begin(),
                                       mesh.n_cells.end(),
                                       mesh.simplex ? std::tgamma(dim + 1) : 1.,
                                       std::multiplies()),
                       mesh.simplex,
                       mesh.shape == Shape::box};
      const bool is_cut = will_refine_locally && domain.size.simplex && dim > 1;
      if (is_cut)
        domain.size = {domain.size.n_cells * (dim + 1), false, false};
      domain.size.n_cells *= std::exp2(dim * mesh.n_refinements);
      make_plan(input,
                domain,
                may_transform && mesh.shape == Shape::box && !mesh.simplex && dim > 1,
                ranks);
      if (mesh.shape != Shape::file)
        coarse = make_shape(input);
      coarse.rules = mesh.rules;
      if (is_cut)
        coarse = cut_into_hypercubes(coarse, dim);
      if (mesh.rules == MeshRules::of_format_1 && coarse.simplex && dim == 3 &&
          coarse.n_refinements > 0)
        domain.warnings.push_back(
          input.parameters.get("Mesh/Refinements").origin +
          ": the run keeps the tetrahedra of its checkpoint, whose refinement "
          "has flattened them. A new run makes better ones.");
      const auto function_space = space_on(input, coarse, ranks, {});
      domain.size.n_cells =
        input.data_tolerance > 0 ? function_space->layout.n_global_cells() : domain.size.n_cells;
      input.blame(mesh.shape == Shape::file ? "Mesh/File" : "Mesh/Cells", [&] {
        domain.discretization = std::make_shared<Discretization>(
          function_space, Scrutiny::for_tolerance(input.data_tolerance, dim));
      });
      domain.coarse = std::make_shared<CoarseMesh>(std::move(coarse));
      return domain;
    }
  } // namespace

  Domain
  make_domain(const RunInput &input, const Ranks &ranks)
  {
    Domain domain = given_domain(input, ranks, input.adaptation.tolerance > 0);
    if (input.data_tolerance == 0)
      return domain;
    if (domain.discretization->space->simplex)
      {
        if (suits_data(input, domain))
          return domain;
        domain = given_domain(input, ranks, true);
      }
    if (input.adaptation.tolerance > 0)
      domain.early_limit = early_limit(input, domain);
    return fitted_to_data(input, std::move(domain));
  }

  RefinedCells
  refined_cells_of(const FunctionSpace &space)
  {
    return space.tree.ancestors(space.layout.ranks.all_gather(space.cell_keys()));
  }

  Domain
  with_degree(const RunInput &input, const Domain &domain)
  {
    const FunctionSpace &space = *domain.discretization->space;
    if (input.degree == space.degree)
      return domain;
    const auto coarse = std::make_shared<CoarseMesh>(*domain.coarse);
    if (input.model.is_plate())
      coarse->shape_degree = std::min(coarse->shape_degree, input.degree);
    const auto own_space = space_on(input,
                                    *coarse,
                                    space.layout.ranks,
                                    domain.is_adapted ? refined_cells_of(space) : RefinedCells());
    Domain     other     = domain;
    other.coarse         = coarse;
    other.discretization = std::make_shared<Discretization>(
      own_space, Scrutiny::for_tolerance(input.data_tolerance, input.dimension));
    return other;
  }

  std::shared_ptr<const FunctionSpace>
  refined_space(const RunInput &input, const Domain &domain, const RefinedCells &refined)
  {
    Assert(domain.coarse != nullptr, dealii::ExcMessage("Only our own meshes adapt."));
    RefinedCells all = domain.fitted;
    all.insert(refined.begin(), refined.end());
    return domain.discretization->space->with_refined(
      *domain.coarse, input.mesh.periodic_directions, all);
  }

  Domain
  with_space(Domain domain, const std::shared_ptr<const FunctionSpace> &space)
  {
    domain.size.n_cells = space->layout.n_global_cells();
    domain.size.affine  = space->affine;
    domain.discretization =
      std::make_shared<Discretization>(space, domain.discretization->scrutiny);
    domain.is_adapted = true;
    return domain;
  }
} // namespace lbrfd
