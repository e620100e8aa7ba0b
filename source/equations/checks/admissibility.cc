#include <lbrfd/equations/checks/admissibility.h>

#include <sstream>

namespace lbrfd
{
  namespace
  {
    /// A cell whose mean mobility is below minus this share of the largest runs backwards in time.
    constexpr double ill_posed_mobility = 1e-2;

    /// The steps shrink as they near an obstacle, which then lies within so many of the last.
    constexpr double steps_ahead = 100;

    /// Whether a function lacks a value for some fields. A domain is bounded, or ends on one side.
    bool
    has_limits(const Field &function)
    {
      constexpr double far = 1e30;
      for (const Variable variable : solution_variables_of(function))
        for (const double value : {-far, 0., far})
          {
            Arguments arguments;
            arguments[variable].uniform = value;
            if (!std::isfinite(function.value(arguments)))
              return true;
          }
      return false;
    }

    /// Whether a conserved field starts positive, and its mobility vanishes with it.
    bool
    describes_a_film(const ModelOnMesh &setting, const unsigned int field)
    {
      const Unknown &unknown        = setting.model.fields[field];
      const auto     counterexample = [&](const Batch &batch) -> std::optional<Finding> {
        Samples dry = setting.initial_samples(batch.arguments, batch.weights().size());
        dry.arguments[value_of_field(field)] = {};
        if (batch.evaluate(*unknown.initial_value).minCoeff() > 0 &&
            (sample(*unknown.mobility, dry.arguments, batch.weights().size()) == 0).all())
          return {};
        return Finding();
      };
      return unknown.dynamics == Dynamics::conserved &&
             unknown.mobility->depends_on(value_of_field(field)) &&
             !search(*setting.discretization, 0, counterexample);
    }

    /// The point at which a function has no value although its arguments have, and they lie
    /// furthest out.
    std::optional<std::pair<std::size_t, double>>
    without_value(const Field &function, const Arguments &arguments, const std::size_t n_points)
    {
      const Array values = sample(function, arguments, n_points);
      if (!std::isnan(values.sum()))
        return {};
      const Variables variables = solution_variables_of(function);

      std::optional<std::pair<std::size_t, double>> worst;
      for (std::size_t q = 0; q < n_points; ++q)
        {
          double size = 0;
          for (const Variable variable : variables)
            size += std::abs(arguments[variable][q]);
          if (std::isnan(values[q]) && std::isfinite(size) && (!worst || size > worst->second))
            worst = {q, size};
        }
      return worst;
    }
  } // namespace

  Admissibility::Admissibility(const ModelOnMesh &setting)
    : setting(setting)
    , discretization(*setting.discretization)
    , model(setting.model)
  {
    for (unsigned int field = 0; field < model.fields.size(); ++field)
      {
        terms.emplace_back("source", PoleFinder(model.fields[field].source));
        terms.emplace_back("mobility", PoleFinder(model.fields[field].mobility));
        for (const BoundaryCondition *boundary : setting.conditions_in_force(field))
          for (const FieldPointer &datum : boundary->data)
            if (const PoleFinder finder(datum); finder.may_have_poles())
              boundary_data.push_back({field, boundary, finder});
        if (describes_a_film(setting, field))
          films.push_back(field);
      }
    for (const Variable variable : solution_variables_of(*model.potential))
      terms.emplace_back("potential", PoleFinder(model.potential->derivative(variable)));
    for (const LoadedPoint &point : model.point_loads.points)
      point_loads.emplace_back(point.force);
    if (has_limits(*model.potential))
      vertices.emplace(*discretization.space);
  }

  std::string
  Admissibility::place(const Field &term, const Arguments &arguments, const std::size_t point) const
  {
    std::ostringstream text;
    text << describe_point(arguments, point, discretization.space->dimension)
         << ", t = " << arguments[Variable::t][point];
    const char *separator = ", where ";
    for (const Variable variable : solution_variables_of(term))
      text << std::exchange(separator, ", ") << name_of(variable, model.names()) << " = "
           << arguments[variable][point];
    return text.str();
  }

  std::string
  Admissibility::subject() const
  {
    return model.fields.size() == 1 ? model.fields[0].name : "the solution";
  }

  std::optional<std::string>
  Admissibility::objection(const State &from, const State &to) const
  {
    if (auto found = pole(from, to))
      return found;
    return negative_mobility(to, ill_posed_mobility, true);
  }

  std::optional<std::string>
  Admissibility::obstacle(const State &before, const State &last) const
  {
    BlockVector y = last.y;
    y.sadd(1 + steps_ahead, -steps_ahead, before.y);
    const State ahead{last.t + steps_ahead * (last.t - before.t), y};

    std::optional<std::string> found = rupture(ahead);
    if (!found)
      found = pole(last, ahead);
    if (!found)
      found = negative_mobility(last, 0, false);
    if (!found)
      found = negative_mobility(ahead, 0, false);
    if (!found)
      found = outside_domain(ahead);
    return found ? found : outside_potential(last);
  }

  std::map<std::string, std::string>
  Admissibility::doubts(const State &state) const
  {
    std::map<std::string, std::string> found;
    if (const auto text = outside_potential(state))
      found["potential"] = *text + ". The mesh is too coarse for the interface; use more cells.";
    if (const auto text = rupture(state))
      found["mobility"] = *text + ". What follows depends on the mesh.";
    else if (const auto text = negative_mobility(state, negligible_mobility, false))
      found["mobility"] = *text + ".";
    return found;
  }

  std::optional<std::string>
  Admissibility::pole(const State &from, const State &to) const
  {
    const unsigned int dim = discretization.space->dimension;
    for (const auto &term : terms)
      {
        const PoleFinder &finder = term.second;
        const auto        look   = [&](Batch &end) -> std::optional<Finding> {
          Batch start(discretization, end.first_cell, end.n_cells, from.t);
          start.bind(*finder.field, from.y);
          end.bind(*finder.field, to.y);
          const auto at = finder.between(start.arguments, end.arguments, end.weights().size());
          if (!at)
            return {};
          return Finding{std::abs(to.t - (*at)[Variable::t].uniform),
                         finder.field->origin() + ": the " + term.first + " became infinite at " +
                           place(*finder.field, *at, 0)};
        };
        if (auto found =
              finder.may_have_poles() ? search(discretization, to.t, look) : std::nullopt)
          return found;
      }

    Arguments start, end;
    start[Variable::t].uniform = from.t;
    end[Variable::t].uniform   = to.t;
    for (const PoleFinder &force : point_loads)
      if (const auto at = force.may_have_poles() ? force.between(start, end, 1) : std::nullopt)
        {
          std::ostringstream text;
          text << force.field->origin()
               << ": a force became infinite at t = " << (*at)[Variable::t].uniform;
          return text.str();
        }

    std::optional<Finding> found;
    for (const auto &[field, boundary, finder] : boundary_data)
      for (const FaceValues &face : discretization.boundary_faces)
        if (!found && &setting.condition(field, face) == boundary)
          if (const auto at =
                finder.between(face.arguments(from.t), face.arguments(to.t), face.weights.size()))
            {
              std::ostringstream text;
              text << finder.field->origin() << ": the value became infinite at "
                   << describe_point(*at, 0, dim) << ", t = " << (*at)[Variable::t].uniform;
              found = {0, text.str()};
            }
    return boundary_data.empty() ? std::nullopt : heaviest(found, discretization.layout.ranks);
  }

  std::optional<std::string>
  Admissibility::negative_mobility(const State &state,
                                   const double share,
                                   const bool   in_the_mean) const
  {
    for (const Unknown &field : model.fields)
      {
        const Field &mobility = *field.mobility;
        if (!evolves(mobility))
          continue;
        const Matrix extremes =
          discretization.collect(state.t, 2, [&](Batch &batch, double *extreme) {
            const Array M = batch.evaluate(mobility, state.y);
            extreme[0]    = (in_the_mean ? batch.cell_means(M) : M).minCoeff();
            extreme[1]    = M.maxCoeff();
          });
        const Ranks &ranks   = discretization.layout.ranks;
        const double least   = ranks.min(extremes.row(0).minCoeff()),
                     largest = ranks.max(extremes.row(1).maxCoeff());
        if (!(least < -share * std::max(largest, 0.)))
          continue;

        return search(discretization, state.t, [&](Batch &batch) -> std::optional<Finding> {
          Eigen::Index q     = 0;
          const double value = batch.evaluate(mobility, state.y).minCoeff(&q);
          if (!(value < 0))
            return {};
          return Finding{-value,
                         mobility.origin() + ": the mobility turns negative at " +
                           place(mobility, batch.arguments, q) +
                           ", and the equation then has no stable solution. If it should only "
                           "vanish, write max(..., 0)"};
        });
      }
    return {};
  }

  std::optional<std::string>
  Admissibility::outside_domain(const State &state) const
  {
    return search(discretization, state.t, [&](Batch &batch) -> std::optional<Finding> {
      for (const auto &[name, finder] : terms)
        if (const Field &term = *finder.field; depends_on_solution(term))
          {
            batch.bind(term, state.y);
            if (const auto found = without_value(term, batch.arguments, batch.weights().size()))
              return Finding{0,
                             term.origin() + ": " + subject() + " leaves the domain of the " +
                               name + " at " + place(term, batch.arguments, found->first)};
          }
      return {};
    });
  }

  std::optional<std::string>
  Admissibility::outside_potential(const State &state) const
  {
    if (!vertices)
      return {};
    const Field &potential = *model.potential;
    const auto   look      = [&](const Arguments  &arguments,
                          const std::size_t n_points) -> std::optional<Finding> {
      const auto found = without_value(potential, arguments, n_points);
      if (!found)
        return {};
      return Finding{found->second,
                     potential.origin() + ": " + subject() +
                       " has left the domain of the potential at " +
                       place(potential, arguments, found->first)};
    };

    return search(discretization, state.t, [&](Batch &batch) {
      // A potential may be singular on a face, and the slopes at the vertices are not known.
      if (!depends_on_space(potential) && !depends_on_slopes(potential))
        if (auto found = look(vertices->samples(batch, state.y).arguments,
                              std::size_t(batch.n_cells) * vertices->per_cell()))
          return found;
      batch.bind(potential, state.y);
      return look(batch.arguments, batch.weights().size());
    });
  }

  std::optional<std::string>
  Admissibility::rupture(const State &state) const
  {
    if (films.empty())
      return {};
    return search(discretization, state.t, [&](Batch &batch) -> std::optional<Finding> {
      for (const unsigned int film : films)
        if (Eigen::Index q = 0; batch.values(state.y.block(film)).minCoeff(&q) < 0)
          {
            const Unknown     &field = model.fields[film];
            std::ostringstream text;
            text << field.mobility->origin() << ": the film ruptures at "
                 << describe_point(batch.arguments, q, discretization.space->dimension)
                 << ", t = " << state.t << ": " << field.name << " reaches 0, where the mobility "
                 << (batch.evaluate(*field.mobility, state.y)[q] < 0 ? "turns negative" :
                                                                       "vanishes");
            return Finding{-batch.arguments[value_of_field(film)][q], text.str()};
          }
      return {};
    });
  }
} // namespace lbrfd
