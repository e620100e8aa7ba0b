#include <lbrfd/model/expression.h>
#include <lbrfd/model/features.h>
#include <lbrfd/model/field_algebra.h>
#include <lbrfd/model/system/system.h>

#include <algorithm>
#include <numeric>

namespace lbrfd
{
  FieldPointer
  Response::mean() const
  {
    return scaled(
      factor / double(coefficients.size()),
      std::accumulate(coefficients.begin() + 1, coefficients.end(), coefficients.front(), sum));
  }

  bool
  System::Equation::is_empty() const
  {
    return diffusions.empty() && decays.empty() && fluxes.empty() && sources.empty();
  }

  std::vector<const Law *>
  System::Equation::laws() const
  {
    std::vector<const Law *> all;
    for (const DiffusionTerm &diffusion : diffusions)
      all.push_back(&diffusion.coefficient);
    for (const Law &source : sources)
      all.push_back(&source);
    for (const FluxTerm &flux : fluxes)
      for (const Law &component : flux.components)
        all.push_back(&component);
    return all;
  }

  unsigned int
  System::Profile::n_laplacians() const
  {
    unsigned int power = 0;
    for (const Response &response : principal)
      power += response.power;
    return power / 2;
  }

  bool
  System::is_stage(const Variable variable) const
  {
    const std::optional<FieldVariable> part = as_field_variable(variable);
    return part && part->field >= fields.size();
  }

  bool
  System::reads_stages(const Field &function) const
  {
    const Variables variables = variables_of(function);
    return std::any_of(variables.begin(), variables.end(), [&](const Variable variable) {
      return is_stage(variable);
    });
  }

  FieldPointer
  System::at_rest(const FieldPointer &function) const
  {
    Variables stages;
    for (const Variable variable : variables_of(*function))
      if (is_stage(variable))
        stages.push_back(variable);
    // A function in C++ meets a stage only as its factor.
    return stages.empty()        ? function :
           is_formula(*function) ? with_zeros(function, stages) :
                                   constant_field(0);
  }

  std::vector<std::pair<unsigned int, const BoundaryTerm *>>
  System::boundary_terms(const Equation &equation) const
  {
    std::vector<std::pair<unsigned int, const BoundaryTerm *>> all;
    for (unsigned int part = 0; part < n_parts; ++part)
      {
        const auto add = [&](const std::optional<BoundaryData> &data) {
          if (data)
            for (const BoundaryTerm &term : *data)
              all.emplace_back(part, &term);
        };
        const auto add_all = [&](const BoundaryData &data) {
          for (const BoundaryTerm &term : data)
            all.emplace_back(part, &term);
        };
        add_all(equation.inflows[part]);
        add_all(equation.couples[part]);
        for (const DiffusionTerm &diffusion : equation.diffusions)
          {
            add(equations[diffusion.of].values[part]);
            add_all(diffusion.slopes[part]);
          }
        for (const FluxTerm &flux : equation.fluxes)
          for (const DampingTerm &damping : flux.dampings)
            add(equations[damping.of].values[part]);
        if (equation.clamps && (*equation.clamps)[part])
          {
            add(equations[equation.field].values[part]);
            add((*equation.clamps)[part]);
          }
      }
    return all;
  }

  bool
  System::may_lag(const DiffusionTerm &term) const
  {
    const Field &c = *term.coefficient.function;
    for (unsigned int part = 0; part < n_parts; ++part)
      if (term.is_open[part] || !term.slopes[part].empty() || equations[term.of].values[part])
        return false;
    return term.of >= fields.size() && depends_on_solution(c) && !depends_on_slopes(c) &&
           !reads_stages(c);
  }

  bool
  System::has_algebraic_field() const
  {
    return std::any_of(
      fields.begin(), fields.end(), [](const Profile &field) { return field.is_algebraic; });
  }
} // namespace lbrfd
