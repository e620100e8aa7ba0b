#include <lbrfd/driver/reading/statement.h>
#include <lbrfd/model/expression/formula.h>

#include <boost/algorithm/string/join.hpp>

#include <sstream>

namespace lbrfd
{
  namespace
  {
    std::string
    chemical_potential_of(const Model &model, const unsigned int field)
    {
      const ModelField  &unknown = model.fields[field];
      const std::string &w       = unknown.name;

      std::string terms;
      if (unknown.has_curvature())
        terms += " + Laplace(lambda Laplace " + w + ')';
      if (!unknown.stiffness->is_zero())
        terms += unknown.has_beam_term() ? " - kappa Laplace " + w : " - div(kappa grad " + w + ')';
      if (model.potential->depends_on(value_of_field(field)))
        terms += " + dF/d" + w;
      if (depends_on_gradient(*model.potential, field))
        terms += " - div(dF/d(grad " + w + "))";
      return terms.empty() ? "0" : (terms[1] == '-' ? "-" : "") + terms.substr(3);
    }

    /// "conserved: c_t = div(M grad mu) + f"
    std::string
    balance_of(const Model &model, const unsigned int field)
    {
      const ModelField &unknown      = model.fields[field];
      const bool        is_conserved = unknown.dynamics == Dynamics::conserved;
      std::string       text = is_conserved ? "conserved: " + unknown.name + "_t = div(M grad mu" :
                               unknown.dynamics == Dynamics::nonconserved ?
                                              "nonconserved: " + unknown.name + "_t = -M mu" :
                                              "in equilibrium: 0 = -mu";
      for (const auto &cross : unknown.cross_mobilities)
        text.append(is_conserved ? " + M_" : " - M_")
          .append(model.fields[cross.first].name)
          .append(is_conserved ? " grad mu_" : " mu_")
          .append(model.fields[cross.first].name);
      text +=
        std::string(is_conserved ? ")" : "") + (unknown.current.empty() ? "" : " - div J") + " + f";
      for (const auto &[other, factor] : unknown.rates)
        text +=
          " + (" + formula_of(*factor, model.names()) + ") " + model.fields[other].name + "_t";
      return text;
    }

    /// What a datum gives.
    std::string
    meaning_of(const Datum datum, const ModelField &unknown, const bool slope_is_natural)
    {
      const std::string &w = unknown.name;
      switch (datum)
        {
          case Datum::value:
            return w;
          case Datum::normal_derivative:
            return slope_is_natural ? "g" : 'd' + w + "/dn";
          case Datum::laplacian:
            return "Laplace " + w;
          case Datum::flux:
            return unknown.current.empty() && unknown.cross_mobilities.empty() ? "M dmu/dn" :
                                                                                 "inflow";
          case Datum::traction:
            return slope_is_natural ? "kappa (d" + w + "/dn - g) + n.dF/d(grad " + w + ')' :
                                      "n.(dF/d(grad " + w + ") - grad(lambda Laplace " + w + "))";
          case Datum::moment:
            return "moment";
          case Datum::shear:
            return "shear";
          case Datum::twist:
            return "twist";
          case Datum::chemical_potential:
            break;
        }
      return "mu";
    }

    std::string
    state_plate(const SystemOnMesh &setting)
    {
      const char *of_potential =
        setting.model.potential->is_zero() ? "" : " + M (dF/du - div(dF/d(grad u)))";
      std::ostringstream text;
      if (setting.discretization->space->dimension == 1)
        text << "Beam: u_t + M (kappa u_xx)_xx" << of_potential << " = f\n";
      else
        text << "Kirchhoff plate: u_t + M div div(kappa ((1 - nu) Hessian u + nu Laplace u I))"
             << of_potential << " = f, with nu = " << setting.model.poisson_ratio.value() << '\n';
      return text.str();
    }

    std::string
    state_field(const SystemOnMesh &setting, const unsigned int field)
    {
      const Model       &model   = setting.model;
      const ModelField  &unknown = model.fields[field];
      const std::string &w       = unknown.name;

      std::string text   = model.is_plate() ?
                             state_plate(setting) :
                             "Field " + w + ", " + balance_of(model, field) +
                             ", with mu = " + chemical_potential_of(model, field) + '\n';
      const auto  equals = [&](const std::string &name, const Field &value) {
        return name + " = " + formula_of(value, model.names());
      };
      const auto add_line = [&](const std::string &line) { text += "  " + line + '\n'; };

      std::vector<std::string> coefficients{equals("kappa", *unknown.stiffness)};
      if (unknown.has_curvature())
        coefficients.push_back(equals("lambda", *unknown.curvature_stiffness));
      if (unknown.dynamics != Dynamics::equilibrium)
        coefficients.push_back(equals("M", *unknown.mobility));
      for (const auto &[other, mobility] : unknown.cross_mobilities)
        coefficients.push_back(equals("M_" + model.fields[other].name, *mobility));
      for (unsigned int d = 0; d < unknown.current.size(); ++d)
        coefficients.push_back(equals(std::string("J_") + "xyz"[d], *unknown.current[d]));
      add_line(boost::join(coefficients, ";  "));
      if (model.potential->depends_on(value_of_field(field)))
        add_line(equals("dF/d" + w, *model.potential->derivative(value_of_field(field))));
      add_line(equals("f", *unknown.source));
      const unsigned int dim = setting.discretization->space->dimension;
      for (const LoadedPoint &point : model.point_loads.points)
        add_line(equals("at " + describe_point(point.place, dim) + ": force", *point.force));
      for (const LoadedPoint &point : model.point_supports.points)
        add_line("at " + describe_point(point.place, dim) + ": a support");
      if (unknown.dynamics != Dynamics::equilibrium)
        add_line(equals("at t = 0: " + w, *unknown.initial_value));

      if (const auto n_seeds = std::count_if(model.seeds.begin(),
                                             model.seeds.end(),
                                             [&](const Seed &seed) { return seed.field == field; });
          n_seeds > 0)
        add_line("later: " + std::to_string(n_seeds) + (n_seeds == 1 ? " seed" : " seeds"));
      const std::vector<const BoundaryCondition *> boundaries = setting.conditions_in_force(field);
      for (const BoundaryCondition *boundary : boundaries)
        {
          const bool slope_is_natural = !model.is_plate() && !boundary->holds_value() &&
                                        !unknown.has_curvature() &&
                                        depends_on_gradient(*model.potential, field);
          std::vector<std::string> data;
          for (const Datum datum : boundary->used)
            data.push_back(
              equals(meaning_of(datum, unknown, slope_is_natural), *(*boundary)[datum]));
          if (boundary->wall_energy)
            data.push_back("and the wall energy " + equals("gamma", *boundary->wall_energy) +
                           ", whose derivative adds to the force there");
          const std::string parts = boost::join(boundary->parts, ", ");
          add_line("boundary " + (parts == "all" && boundaries.size() > 1 ? "elsewhere" : parts) +
                   ", " + name_of(boundary->type) + (data.empty() ? "" : ": ") +
                   boost::join(data, ";  "));
        }
      if (!setting.discretization->space->boundary.periodic_ids.empty())
        add_line(boundaries.empty() ? "boundary all, periodic" :
                                      "the sides of Mesh/Periodic are periodic");
      return text;
    }
  } // namespace

  std::string
  state_equations(const SystemOnMesh &setting)
  {
    const Model &model = setting.model;
    std::string  text  = model.potential->is_zero() ?
                           "" :
                           "Potential F = " + formula_of(*model.potential, model.names()) + '\n';
    if (model.radial_power > 0)
      text +=
        model.radial_power == 1 ?
          "Coordinates: x is the distance from an axis, and integrals have the weight 2 pi x\n" :
          "Coordinates: x is the distance from a centre, and integrals have the weight 4 pi x^2\n";
    for (unsigned int field = 0; field < model.fields.size(); ++field)
      text += state_field(setting, field);
    return text;
  }
} // namespace lbrfd
