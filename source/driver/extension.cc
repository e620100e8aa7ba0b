#include <lbrfd/driver/extension_hooks.h>
#include <lbrfd/exceptions.h>
#include <lbrfd/model/expression.h>
#include <lbrfd/model/pointwise_field.h>
#include <lbrfd/space/term_assembly.h>

#include <mutex>

namespace lbrfd
{
  namespace
  {
    /// Every rank has the coarse cells.
    template <int dim>
    Extent
    extent_of(const dealii::Triangulation<dim> &triangulation)
    {
      Extent extent{{{HUGE_VAL, HUGE_VAL, HUGE_VAL}, {-HUGE_VAL, -HUGE_VAL, -HUGE_VAL}}, dim};
      for (auto cell = triangulation.begin(); cell != triangulation.end() && cell->level() == 0;
           ++cell)
        for (const unsigned int v : cell->vertex_indices())
          for (unsigned int d = 0; d < dim; ++d)
            std::tie(extent.lower[d], extent.upper[d]) =
              std::pair(std::min(extent.lower[d], cell->vertex(v)[d]),
                        std::max(extent.upper[d], cell->vertex(v)[d]));
      return extent;
    }

    template <int dim>
    BoundaryParts
    parts_by_id(const dealii::Triangulation<dim> &triangulation, const Ranks &ranks)
    {
      if (ranks.size() != Ranks(triangulation.get_communicator()).size())
        throw InputError("on several ranks the triangulation must be a parallel one");

      // Every rank knows the coarsest level.
      BoundaryParts          boundary;
      std::set<unsigned int> with_conditions;
      for (const auto &cell : triangulation.cell_iterators())
        for (const unsigned int f : cell->face_indices())
          if (cell->at_boundary(f) &&
              (cell->is_active() || (cell->level() == 0 && ranks.size() > 1)))
            {
              const unsigned int id    = cell->face(f)->boundary_id();
              boundary.parts_of_id[id] = {int(id)};
              (cell->has_periodic_neighbor(f) ? boundary.periodic_ids : with_conditions).insert(id);
            }
      for (const unsigned int id : with_conditions)
        boundary.periodic_ids.erase(id);
      return boundary;
    }

    template <int dim>
    unsigned int
    field_of(const Term<dim> &term, const Model &model)
    {
      const std::vector<std::string> names = model.names();
      return term.field.empty() ? 0 :
                                  std::find(names.begin(), names.end(), term.field) - names.begin();
    }
  } // namespace

  template <int dim>
  FieldPointer
  make_field(std::shared_ptr<dealii::Function<dim>> function, const bool depends_on_time)
  {
    Variables variables = space_variables(dim);
    if (depends_on_time)
      variables.push_back(Variable::t);

    // The time is part of a deal.II function's state, which threads must not share.
    const auto value = [function, mutex = std::make_shared<std::mutex>()](const PointValues &at) {
      dealii::Point<dim> point;
      for (unsigned int d = 0; d < dim; ++d)
        point[d] = at[component(Variable::x, d)];
      const std::lock_guard lock(*mutex);
      function->set_time(at[Variable::t]);
      return function->value(point);
    };
    return make_field(value, variables);
  }

  template <int dim>
  Hooks
  make_hooks(const Extension<dim> &extension)
  {
    Hooks hooks;
    hooks.fields = extension.fields;

    if (extension.mapping && !extension.triangulation)
      throw InputError("a mapping needs a triangulation of its own");
    if (extension.triangulation)
      hooks.make_space =
        [triangulation = extension.triangulation, mapping = extension.mapping](
          const unsigned int degree, const Ranks &ranks, const unsigned int radial_power) {
          return std::make_shared<DGSpace<dim>>(
            Mesh<dim>{triangulation, mapping, parts_by_id(*triangulation, ranks)},
            degree,
            ranks,
            radial_power);
        };

    if (extension.triangulation)
      hooks.extent = extent_of(*extension.triangulation);

    for (const Term<dim> &term : extension.terms)
      {
        if (term.face_worker)
          hooks.check_terms = require_matching_faces;
        if (!term.field.empty())
          hooks.fields_of_terms.push_back(term.field);
      }
    if (!extension.terms.empty())
      hooks.assemble_terms = [terms = extension.terms](const FunctionSpace &space,
                                                       const Model         &model) {
        ExtraTerms sums;
        for (const Term<dim> &term : terms)
          sums.try_emplace(field_of(term, model), space.layout)
            .first->second.add(1, assemble_term(dynamic_cast<const DGSpace<dim> &>(space), term));
        return sums;
      };

    if (extension.on_step)
      hooks.observe = [on_step = extension.on_step](const FunctionSpace &any_space,
                                                    const Model         &model,
                                                    const unsigned long  number,
                                                    const State         &state) {
        const auto        &space = dynamic_cast<const DGSpace<dim> &>(any_space);
        const BlockVector &y     = state.y;
        Step<dim>          step{number, state.t, space.mapping(), space.dof_handler(), y.block(0)};
        for (unsigned int field = 0; field < y.n_blocks(); ++field)
          step.fields[model.fields[field].name] = &y.block(field);
        const GhostAccess ghosts(y);
        on_step(step);
      };
    return hooks;
  }

  template FieldPointer
  make_field(std::shared_ptr<dealii::Function<1>>, bool);
  template FieldPointer
  make_field(std::shared_ptr<dealii::Function<2>>, bool);
  template FieldPointer
  make_field(std::shared_ptr<dealii::Function<3>>, bool);
  template Hooks
  make_hooks(const Extension<1> &);
  template Hooks
  make_hooks(const Extension<2> &);
  template Hooks
  make_hooks(const Extension<3> &);
} // namespace lbrfd
