#include <lbrfd/equations/checks/admissibility.h>

#include <sstream>

namespace lbrfd
{
  namespace
  {
    /// A cell whose mean conductance is below minus this share of the largest runs backwards in time.
    constexpr double ill_posed_conductance = 1e-2;

    /// Checkpoints store this name.
    constexpr const char *topic_of_conductance = "mobility";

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

    /// Whether a conserved field starts positive, and its conductance vanishes with it.
    bool
    describes_a_film(const SystemOnMesh &setting,
                     const unsigned int  field,
                     const Field        &conductance)
    {
      const ModelField &unknown        = setting.model.fields[field];
      const auto        counterexample = [&](const Batch &batch) -> std::optional<Finding> {
        Samples dry = setting.initial_samples(batch.arguments, batch.weights().size());
        dry.arguments[value_of_field(field)] = {};
        if (batch.evaluate(*unknown.initial_value).minCoeff() > 0 &&
            (sample(conductance, dry.arguments, batch.weights().size()) == 0).all())
          return {};
        return Finding();
      };
      const System::Equation &balance =
        setting.system.equations[setting.system.fields[field].balance];
      return balance.order >= 4 && !balance.diffusions.empty() &&
             conductance.depends_on(value_of_field(field)) &&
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

  Admissibility::Admissibility(const SystemOnMesh &setting)
    : setting(setting)
    , discretization(*setting.discretization)
    , model(setting.model)
  {
    const System &system = setting.system;
    for (const auto &[noun, function] : system.terms)
      if (!system.reads_stages(*function))
        terms.emplace_back(noun, PoleFinder(function));
    for (unsigned int part = 0; part < system.n_parts; ++part)
      for (const BoundaryCondition *boundary : setting.parts[part])
        for (const FieldPointer &datum : boundary->data)
          if (const PoleFinder finder(datum);
              finder.may_have_poles() && !depends_on_solution(*datum))
            boundary_data.emplace_back(part, finder);
    for (const auto &[field, conductance] : system.conductances)
      if (describes_a_film(setting, field, *conductance.function))
        films.emplace_back(field, conductance);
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
    return negative_conductance(to, ill_posed_conductance, true);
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
      found = negative_conductance(last, 0, false);
    if (!found)
      found = negative_conductance(ahead, 0, false);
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
      found[topic_of_conductance] = *text + ". What follows depends on the mesh.";
    else if (const auto text = negative_conductance(state, negligible_conductance, false))
      found[topic_of_conductance] = *text + ".";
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
    for (const auto &[part, finder] : boundary_data)
      for (const FaceValues &face : discretization.boundary_faces)
        if (!found && setting.part(face) == part)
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
  Admissibility::negative_conductance(const State &state,
                                      const double share,
                                      const bool   in_the_mean) const
  {
    for (const auto &entry : setting.system.conductances)
      {
        const Field &conductance = *entry.second.function;
        if (!evolves(conductance))
          continue;
        const Matrix extremes =
          discretization.collect(state.t, 2, [&](Batch &batch, double *extreme) {
            const Array M = batch.evaluate(conductance, state.y);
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
          const double value = batch.evaluate(conductance, state.y).minCoeff(&q);
          if (!(value < 0))
            return {};
          return Finding{-value,
                         conductance.origin() + ": the " + entry.second.noun +
                           " turns negative at " + place(conductance, batch.arguments, q) +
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
      for (const auto &[film, conductance] : films)
        if (Eigen::Index q = 0; batch.values(state.y.block(film)).minCoeff(&q) < 0)
          {
            const ModelField  &field = model.fields[film];
            std::ostringstream text;
            text << conductance.function->origin() << ": the film ruptures at "
                 << describe_point(batch.arguments, q, discretization.space->dimension)
                 << ", t = " << state.t << ": " << field.name << " reaches 0, where the "
                 << conductance.noun << ' '
                 << (batch.evaluate(*conductance.function, state.y)[q] < 0 ? "turns negative" :
                                                                             "vanishes");
            return Finding{-batch.arguments[value_of_field(film)][q], text.str()};
          }
      return {};
    });
  }
} // namespace lbrfd
