#include <lbrfd/equations/checks/admissibility.h>
#include <lbrfd/space/norms.h>

#include <sstream>

namespace lbrfd
{
  namespace
  {
    /// A cell whose mean mobility is below minus this share of the largest runs backwards in time.
    constexpr double ill_posed_mobility = 1e-2;

    /// The steps shrink as they near an obstacle, which then lies within so many of the last.
    constexpr double steps_ahead = 100;

    double
    value_at(const Field &field, const double u)
    {
      Arguments arguments;
      arguments[Variable::u].uniform = u;
      return field.value(arguments);
    }

    /// Whether a function of u lacks a value somewhere. A domain is bounded, or ends on one side.
    bool
    has_limits(const Field &field)
    {
      constexpr double far = 1e30;
      return !std::isfinite(value_at(field, -far) + value_at(field, 0) + value_at(field, far));
    }

    /// Whether u starts positive, and the mobility vanishes with it.
    bool
    describes_a_film(const Model &model, const Discretization &discretization)
    {
      const auto counterexample = [&](const Batch &batch) -> std::optional<Finding> {
        if (batch.evaluate(*model.initial_value).minCoeff() > 0 &&
            (batch.evaluate(*model.mobility) == 0).all())
          return {};
        return Finding();
      };
      return model.mobility->depends_on(Variable::u) && !search(discretization, 0, counterexample);
    }
  } // namespace

  Admissibility::Admissibility(const Forms &forms)
    : forms(forms)
    , discretization(*forms.discretization)
    , model(forms.model)
    , terms{{"source", PoleFinder(model.source)},
            {"mobility", PoleFinder(model.mobility)},
            {"potential", PoleFinder(model.potential->derivative(Variable::u))}}
    , mobility_evolves(model.mobility->depends_on(Variable::u) ||
                       model.mobility->depends_on(Variable::t))
    , potential_has_limits(has_limits(*model.potential))
    , is_film(describes_a_film(model, discretization))
  {
    for (std::size_t c = 0; c < model.boundary_conditions.size(); ++c)
      for (const FieldPointer &datum : model.boundary_conditions[c].data())
        if (const PoleFinder finder(datum); finder.may_have_poles())
          boundary_data.emplace_back(c, finder);
  }

  std::string
  Admissibility::place(const Arguments &arguments, const std::size_t point) const
  {
    std::ostringstream text;
    text << describe_point(arguments, point, discretization.space->dimension)
         << ", t = " << arguments[Variable::t][point]
         << ", where u = " << arguments[Variable::u][point];
    return text.str();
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
    Vector u = last.u;
    u.sadd(1 + steps_ahead, -steps_ahead, before.u);
    const State ahead{last.t + steps_ahead * (last.t - before.t), u};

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
          start.bind(from.u, depends_on_gradient(*finder.field));
          end.bind(to.u, depends_on_gradient(*finder.field));
          const auto at = finder.between(start.arguments, end.arguments, end.weights().size());
          if (!at)
            return {};
          return Finding{std::abs(to.t - (*at)[Variable::t].uniform),
                         finder.field->origin() + ": the " + term.first + " became infinite at " +
                           place(*at, 0)};
        };
        if (auto found =
              finder.may_have_poles() ? search(discretization, to.t, look) : std::nullopt)
          return found;
      }

    std::optional<Finding> found;
    for (const auto &[c, finder] : boundary_data)
      for (const FaceValues &face : discretization.boundary_faces)
        if (!found && &forms.condition(face) == &model.boundary_conditions[c])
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
    if (!mobility_evolves)
      return {};
    const Matrix extremes = discretization.collect(state.t, 2, [&](Batch &batch, double *extreme) {
      const Array M = batch.evaluate(*model.mobility, state.u);
      extreme[0]    = (in_the_mean ? batch.cell_means(M) : M).minCoeff();
      extreme[1]    = M.maxCoeff();
    });
    const Ranks &ranks    = discretization.layout.ranks;
    const double least    = ranks.min(extremes.row(0).minCoeff()),
                 largest  = ranks.max(extremes.row(1).maxCoeff());
    if (!(least < -share * std::max(largest, 0.)))
      return {};

    return search(discretization, state.t, [&](Batch &batch) -> std::optional<Finding> {
      batch.bind(state.u, false);
      Eigen::Index q     = 0;
      const double value = batch.evaluate(*model.mobility).minCoeff(&q);
      if (!(value < 0))
        return {};
      return Finding{-value,
                     model.mobility->origin() + ": the mobility turns negative at " +
                       place(batch.arguments, q) +
                       ", and the equation then has no stable solution. If it should only vanish, "
                       "write max(..., 0)"};
    });
  }

  std::optional<std::string>
  Admissibility::outside_domain(const State &state) const
  {
    return search(discretization, state.t, [&](Batch &batch) -> std::optional<Finding> {
      for (const auto &[name, finder] : terms)
        if (Eigen::Index q = 0; depends_on_solution(*finder.field) &&
                                batch.evaluate(*finder.field, state.u).isNaN().maxCoeff(&q) &&
                                std::isfinite(batch.arguments[Variable::u][q]))
          return Finding{0,
                         finder.field->origin() + ": u leaves the domain of the " + name + " at " +
                           place(batch.arguments, q)};
      return {};
    });
  }

  std::optional<std::string>
  Admissibility::outside_potential(const State &state) const
  {
    if (!potential_has_limits)
      return {};
    const auto [least, largest] = value_range(discretization, state.u);
    for (const double value : {least, largest})
      if (std::isfinite(value) && std::isnan(value_at(*model.potential, value)))
        {
          std::ostringstream text;
          text << model.potential->origin() << ": u has left the domain of the potential at "
               << place_of_value(discretization, state.u, value) << ", t = " << state.t
               << ", where u = " << value;
          return text.str();
        }
    return {};
  }

  std::optional<std::string>
  Admissibility::rupture(const State &state) const
  {
    if (!is_film)
      return {};
    return search(discretization, state.t, [&](Batch &batch) -> std::optional<Finding> {
      Eigen::Index q     = 0;
      const double least = batch.values(state.u).minCoeff(&q);
      if (!(least < 0))
        return {};
      batch.bind(state.u, false);
      std::ostringstream text;
      text << model.mobility->origin() << ": the film ruptures at "
           << describe_point(batch.arguments, q, discretization.space->dimension)
           << ", t = " << state.t << ": u reaches 0, where the mobility "
           << (batch.evaluate(*model.mobility)[q] < 0 ? "turns negative" : "vanishes");
      return Finding{-least, text.str()};
    });
  }
} // namespace lbrfd
