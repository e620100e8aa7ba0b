#include <lbrfd/model/expression/compile.h>
#include <lbrfd/model/expression/computation.h>
#include <lbrfd/model/expression/dependence.h>
#include <lbrfd/model/expression/random.h>
#include <lbrfd/model/expression/symbolic_field.h>
#include <lbrfd/model/features.h>
#include <lbrfd/model/pointwise_field.h>
#include <lbrfd/model/variables.h>

namespace lbrfd
{
  namespace
  {
    using namespace symbolic;
    using GiNaC::is_a;
    using O = Operation;

    /// The number of different weights that stand for functions of space.
    constexpr std::size_t n_weights = 1009;

    bool
    is_natural_power(const ex &node)
    {
      return is_a<GiNaC::power>(node) && node.op(1).info(GiNaC::info_flags::posint);
    }

    bool
    is_step(const ex &node)
    {
      const std::optional<Operation> operation = as_call(node);
      return operation == O::less || operation == O::sign || operation == O::floor;
    }

    /// What vanishes at the poles of this node itself, or 1.
    ex
    denominator_of(const ex &node)
    {
      if ((is_a<GiNaC::power>(node) || as_call(node) == O::power) &&
          !(symbolic::is_constant(node.op(1)) && value(node.op(1)) >= 0))
        return node.op(0);
      return as_call(node) == O::tan ? call(O::cos, node.op(0)) : 1;
    }

    /// Leaves one of all the multiples of an expression, in an order that all processes share.
    std::vector<FieldPointer>
    distinct_fields(const GiNaC::exset &expressions, const std::string &origin)
    {
      std::map<std::size_t, FieldPointer> distinct;
      for (const ex &expression : expressions)
        if (FieldPointer &field = distinct[fingerprint(expression)]; field == nullptr)
          field = make_field(expression / numerical_factor(expression), origin);
      std::vector<FieldPointer> fields;
      fields.reserve(distinct.size());
      for (const auto &[key, field] : distinct)
        fields.push_back(field);
      return fields;
    }

    /// Takes an expression apart, down to its functions of time alone.
    struct Dissection
    {
      /**
       * Returns the expression with a weight in the place of each function of space. That shows the
       * pulses which only several parts make together, as in if(t > a, if(t < b, x, 0), 0).
       */
      ex
      outline(const ex &node)
      {
        const unsigned int on = dependence(node);
        if (on == 0 || on == on_time)
          return keep(node);
        if ((on & on_time) == 0)
          return weight(node);

        if (is_a<GiNaC::add>(node) || is_a<GiNaC::mul>(node))
          return outline_of_operands(node);
        if (is_natural_power(node))
          return GiNaC::pow(outline(node.op(0)), node.op(1));
        const auto operation = as_call(node);
        if (operation == O::select)
          return call(O::select, outline(node.op(0)), outline(node.op(1)), outline(node.op(2)));
        if (operation == O::sin || operation == O::cos)
          {
            // A wave makes no pulse of its own.
            outline(node.op(0));
            return weight(node);
          }
        if (operation == O::exp && is_a<GiNaC::add>(node.op(0)))
          {
            const Groups terms(node.op(0));
            needs_places |= !terms.mixed.empty();
            return terms.mixed.empty() ? keep(call(O::exp, GiNaC::add(terms.uniform))) :
                                         weight(node);
          }
        needs_places = true;
        return weight(node);
      }

      ex
      outline_of_operands(const ex &node)
      {
        const auto join = [&](const GiNaC::exvector &operands) {
          return is_a<GiNaC::add>(node) ? ex(GiNaC::add(operands)) : ex(GiNaC::mul(operands));
        };
        const Groups    groups(node);
        GiNaC::exvector operands{keep(join(groups.uniform))};
        for (const GiNaC::exvector *group : {&groups.steady, &groups.mixed})
          for (const ex &operand : *group)
            operands.push_back(outline(operand));
        return join(operands);
      }

      ex
      keep(const ex &part)
      {
        if (dependence(part) == on_time && !part.is_polynomial(symbol(Variable::t)))
          parts.insert(part);
        return part;
      }

      /// Equal functions get equal weights, and different ones are unlikely to cancel.
      static ex
      weight(const ex &node)
      {
        return numerical_factor(node) *
               GiNaC::numeric(long(n_weights + fingerprint(node) % n_weights), long(n_weights));
      }

      GiNaC::exset parts;
      bool         needs_places = false;
    };

    FieldPointer
    reciprocal(const FieldPointer &field)
    {
      const Variables variables = variables_of(*field);
      const auto      function  = [field, variables](const PointValues &at) {
        Arguments arguments;
        for (const Variable variable : variables)
          arguments[variable].uniform = at[variable];
        return 1 / field->value(arguments);
      };
      return lbrfd::make_field(function, variables);
    }
  } // namespace

  std::vector<FieldPointer>
  denominators(const FieldPointer &field)
  {
    if (!evolves(*field))
      return {};
    const std::optional<ex> expression = expression_of(*field);
    if (!expression)
      return {reciprocal(field)};

    GiNaC::exset found;
    for (auto node = expression->preorder_begin(); node != expression->preorder_end(); ++node)
      if (const ex denominator = denominator_of(*node);
          dependence(denominator) > on_space &&
          !reads_direction(*make_field(power(denominator, -1), field->origin())))
        found.insert(denominator);
    return distinct_fields(found, field->origin());
  }

  bool
  is_formula(const Field &field)
  {
    return computation_of(field) != nullptr;
  }

  std::vector<FieldPointer>
  parts_in_space(const Field &field)
  {
    GiNaC::exset parts;
    for (GiNaC::exvector open{expression_of(field).value_or(0)}; !open.empty();)
      {
        const ex node = open.back();
        open.pop_back();
        if (const unsigned int on = dependence(node); on >= on_other)
          open.insert(open.end(), node.begin(), node.end());
        else if ((on & on_space) != 0)
          parts.insert(node);
      }
    return distinct_fields(parts, field.origin());
  }

  bool
  may_jump_with_solution(const Field &field)
  {
    const ex expression = expression_of(field).value_or(0);
    return std::any_of(expression.preorder_begin(), expression.preorder_end(), [](const ex &node) {
      return is_step(node) && dependence(node) >= on_other;
    });
  }

  bool
  reads_direction(const Field &field)
  {
    return is_formula(field) && computation_of(field)->reads_direction;
  }

  bool
  is_random(const Field &field)
  {
    const std::optional<ex> expression = expression_of(field);
    return expression && std::any_of(expression->preorder_begin(),
                                     expression->preorder_end(),
                                     [](const ex &node) { return as_random(node) != nullptr; });
  }

  bool
  may_jump(const Field &field)
  {
    const std::optional<ex> expression = expression_of(field);
    return expression &&
           std::any_of(expression->preorder_begin(), expression->preorder_end(), is_step);
  }

  std::vector<FieldPointer>
  switches_in_space(const Field &field)
  {
    const std::optional<ex> expression = expression_of(field);
    if (!expression)
      return {};
    const auto is_of_position = [&](const ex &node) {
      return dependence(node) == on_space && data_in(*make_field(node, field.origin())).empty();
    };
    GiNaC::exset steps, kinks;
    for (auto node = expression->preorder_begin(); node != expression->preorder_end(); ++node)
      if (is_step(*node) && is_of_position(*node))
        steps.insert(*node);
      else if (as_call(*node) == O::abs && is_of_position(*node))
        kinks.insert(call(O::less, node->op(0), 0));
    if (!steps.empty())
      steps.merge(kinks);

    std::vector<FieldPointer> switches;
    for (const ex &step : steps)
      switches.push_back(make_field(step, field.origin()));
    return switches;
  }

  TimeSignals
  time_signals(const FieldPointer &field)
  {
    if (!field->depends_on(Variable::t))
      return {};
    const std::optional<ex> expression = expression_of(*field);
    if (!expression)
      return {{}, true};

    Dissection dissection;
    const ex   outline = dissection.outline(*expression);
    if (dissection.parts.size() > 1)
      dissection.keep(outline);
    return {distinct_fields(dissection.parts, field->origin()), dissection.needs_places};
  }
} // namespace lbrfd
