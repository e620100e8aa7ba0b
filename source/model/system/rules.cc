// What must hold for a model to be well posed, in the user's words.

#include <lbrfd/model/field_algebra.h>
#include <lbrfd/model/system/lowering.h>

#include <boost/algorithm/string/replace.hpp>

namespace lbrfd
{
  namespace
  {
    using MatrixRule = System::MatrixRule;

    std::string
    message_from(const std::string &origin, const std::string &text)
    {
      return boost::replace_all_copy(origin, "%", "%%") + ": " + text;
    }

    void
    add_entry(MatrixRule         &rule,
              const std::size_t   row,
              const std::size_t   column,
              const FieldPointer &term)
    {
      if (const auto [entry, is_new] = rule.entries.try_emplace({row, column}, term); !is_new)
        entry->second = sum(entry->second, term);
    }

    void
    add_terms(System &system, const Model &model)
    {
      for (unsigned int w = 0; w < model.fields.size(); ++w)
        {
          const ModelField &field = model.fields[w];
          system.coefficients.insert(system.coefficients.end(),
                                     {field.stiffness, field.curvature_stiffness, field.mobility});
          system.terms.insert(system.terms.end(),
                              {{"source", field.source}, {"mobility", field.mobility}});
          system.conductances.insert({w, {"mobility", field.mobility}});
          for (const auto &[other, mobility] : field.cross_mobilities)
            {
              system.coefficients.push_back(mobility);
              system.terms.push_back({"cross mobility", mobility});
            }
          for (const auto &[other, factor] : field.rates)
            system.terms.push_back({"source", factor});
          for (const FieldPointer &component : field.current)
            system.terms.push_back({"current", component});
          for (const Response &response : system.fields[w].principal)
            if (response.kind == Response::Kind::plain && response.power == 2)
              system.coefficients.push_back(response.within_laplacian);
        }
      for (const Variable variable : solution_variables_of(*model.potential))
        system.terms.push_back({"potential", model.potential->derivative(variable)});
    }

    void
    add_sign_rules(System &system, const ModelField &field, const bool is_plate)
    {
      const std::string ill_posed = ", so the equation of " + field.name + " is ill-posed";
      if (field.has_curvature())
        system.sign_rules.push_back({field.curvature_stiffness, 1, false, ill_posed});
      else if (is_plate)
        system.sign_rules.push_back({field.stiffness, 1, false, ill_posed});
      else if (field.has_stiffness() && field.dynamics != Dynamics::equilibrium)
        system.sign_rules.push_back({field.stiffness,
                                     1,
                                     false,
                                     ill_posed + ". It may be 0 everywhere, and negative only with "
                                                 "a Curvature stiffness or in equilibrium"});
      else if (field.has_stiffness())
        system.sign_rules.push_back(
          {field.stiffness,
           0,
           false,
           ill_posed + ". It may have either sign, but the same everywhere"});
      system.sign_rules.push_back({field.mobility, 1, !is_plate, ill_posed});
    }

    void
    add_rule_of_mobilities(System &system, const Model &model)
    {
      MatrixRule rule{{}, {}, true, ""};
      for (unsigned int w = 0; w < model.fields.size(); ++w)
        {
          const ModelField &field = model.fields[w];
          rule.rows.emplace_back(w, nullptr);
          if (!field.cross_mobilities.empty())
            add_entry(rule, w, w, field.mobility);
          for (const auto &[other, mobility] : field.cross_mobilities)
            {
              add_entry(rule, w, other, mobility);
              rule.message =
                message_from(mobility->origin(),
                             "the cross mobilities outweigh the fields' own near %2%, so the "
                             "equation of %1% is ill-posed. For two fields, the product of their "
                             "cross mobilities must not exceed that of their own");
            }
        }
      if (!rule.entries.empty())
        system.matrix_rules.push_back(rule);
    }

    /// The second derivatives of the potential by the slopes add to the stiffnesses.
    void
    add_rule_of_slopes(System &system, const Model &model)
    {
      MatrixRule rule{
        {},
        {},
        false,
        message_from(
          model.potential->origin(),
          "its gradient terms make the leading coefficient of %1% negative near %2%, so the "
          "equation is ill-posed. Raise its Stiffness, or give it a Curvature stiffness"),
        true};
      Variables slopes;
      for (const Variable variable : solution_variables_of(*model.potential))
        if (const auto [w, direction] = as_field_variable(variable).value();
            direction && *direction < model.dimension)
          if (const ModelField &field = model.fields[w]; !field.has_curvature() &&
                                                         field.dynamics != Dynamics::equilibrium &&
                                                         !field.mobility->is_zero())
            {
              slopes.push_back(variable);
              rule.rows.emplace_back(w, field.has_stiffness() ? field.stiffness : nullptr);
              rule.may_vanish |= !field.has_stiffness();
            }

      for (std::size_t i = 0; i < slopes.size(); ++i)
        {
          const auto [w, direction] = as_field_variable(slopes[i]).value();
          add_entry(rule, i, i, model.fields[w].stiffness);
          for (const auto &[variable, entry] :
               system.equations[StagesOf(w, model.fields.size()).potential]
                 .fluxes.at(0)
                 .components[direction.value()]
                 .derivatives)
            if (const auto column = std::find(slopes.begin(), slopes.end(), variable);
                column != slopes.end())
              add_entry(rule, i, column - slopes.begin(), entry);
        }
      if (!slopes.empty())
        system.matrix_rules.push_back(rule);
    }

    /// Where a current alone diffuses a field, it must do so in each direction.
    void
    add_rule_of_current(System &system, const Model &model, const unsigned int w)
    {
      const System::Equation &balance = system.equations[system.fields[w].balance];
      if (balance.order != 2 || balance.fluxes.empty() || !model.fields[w].mobility->is_zero())
        return;
      MatrixRule rule{
        {model.dimension, {w, nullptr}},
        {},
        true,
        message_from(model.fields[w].current[0]->origin(),
                     "this current runs up the slope of %1% near %2%, so the equation is "
                     "ill-posed. Diffusion has a current such as -D*%1%_x")};
      for (unsigned int d = 0; d < model.dimension; ++d)
        for (const auto &[variable, derivative] : balance.fluxes[0].components[d].derivatives)
          if (const auto [of, e] = as_field_variable(variable).value(); of == w && e)
            {
              add_entry(rule, d, *e, system.at_rest(derivative));
              add_entry(rule, *e, d, system.at_rest(derivative));
            }
      system.matrix_rules.push_back(rule);
    }

    /// The terms of the highest order, among the fields that have this order.
    void
    add_rule_of_order(System &system, const Model &model, const unsigned int order)
    {
      MatrixRule rule{{}, {}, true, ""};
      for (unsigned int w = 0; w < model.fields.size(); ++w)
        if (const ModelField &field = model.fields[w];
            system.equations[w].order == order && !system.fields[w].is_algebraic)
          {
            rule.rows.emplace_back(w, nullptr);
            // The other rules cover a field that its mobility and its stiffness lead.
            if (!field.has_stiffness() || !field.current.empty() || !field.rates.empty() ||
                system.reads_stages(*field.source))
              rule.message =
                message_from(field.origin,
                             "the highest derivatives of %1% have a negative coefficient near %2%, "
                             "so its equation runs backwards and is ill-posed. Without a "
                             "Stiffness, the potential must be convex in a conserved field");
          }
      for (std::size_t i = 0; i < rule.rows.size() && !rule.message.empty(); ++i)
        for (std::size_t j = 0; j < rule.rows.size(); ++j)
          for (const Path &path :
               paths_between(system, rule.rows[i].first, rule.rows[j].first, true))
            if (const FieldPointer coefficient =
                  power_of(path) == order ? coefficient_of(path) : nullptr)
              add_entry(rule, i, j, coefficient);
      if (!rule.entries.empty())
        system.matrix_rules.push_back(rule);
    }
  } // namespace

  void
  add_rules(System &system, const Model &model)
  {
    add_terms(system, model);
    for (unsigned int w = 0; w < model.fields.size(); ++w)
      {
        add_sign_rules(system, model.fields[w], model.is_plate());
        add_rule_of_current(system, model, w);
      }
    add_rule_of_mobilities(system, model);
    if (!model.is_plate())
      add_rule_of_slopes(system, model);
    for (const unsigned int order : {2, 4, 6})
      add_rule_of_order(system, model, order);
  }
} // namespace lbrfd
