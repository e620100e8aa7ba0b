#include <lbrfd/model/expression/symbolic.h>
#include <lbrfd/model/expression/symbolic_field.h>
#include <lbrfd/model/table_guard.h>

#include <sstream>

namespace lbrfd
{
  namespace
  {
    struct WithStrictTables : GiNaC::map_function
    {
      GiNaC::ex
      operator()(const GiNaC::ex &node) override
      {
        GiNaC::ex                       mapped = node.map(*this);
        std::optional<symbolic::Lookup> lookup = symbolic::as_lookup(mapped);
        if (!lookup || lookup->table() == nullptr)
          return mapped;
        lookup->is_strict = true;
        return symbolic::look_up(*lookup, symbolic::arguments_of(mapped));
      }
    };
  } // namespace

  std::optional<TableGuard>
  TableGuard::of(const FieldPointer &function)
  {
    using namespace symbolic;
    const ex     expression = expression_of(*function).value_or(0);
    TableGuard   guard;
    GiNaC::exset seen;
    for (auto node = expression.postorder_begin(); node != expression.postorder_end(); ++node)
      if (const std::optional<Lookup> lookup = as_lookup(*node);
          lookup && lookup->table() != nullptr && seen.insert(*node).second)
        guard.uses.push_back({lookup->name,
                              lookup->table(),
                              {make_field(node->op(0), function->origin()),
                               make_field(node->op(1), function->origin())}});
    if (guard.uses.empty())
      return {};
    guard.function = function;
    guard.strict   = make_field(WithStrictTables()(expression), function->origin());
    return guard;
  }

  std::optional<TableGuard::Breach>
  TableGuard::operator()(const Arguments &arguments, const std::size_t n_points) const
  {
    std::vector<double> values(n_points);
    strict->evaluate(arguments, n_points, values.data());
    for (std::size_t q = 0; q < n_points; ++q)
      for (std::size_t u = 0; u < uses.size() && std::isnan(values[q]); ++u)
        {
          const auto &[name, table, of_table] = uses[u];
          const NumericFunction::Point point{of_table[0]->value(arguments.at(q)),
                                             of_table[1]->value(arguments.at(q))};
          if (table->covers(point) || !std::isfinite(point[0] + point[1]))
            continue;
          std::ostringstream cause;
          cause << name << '(' << point[0];
          if (table->n_arguments == 2)
            cause << ", " << point[1];
          cause << ") lies outside the table " << name << ", whose rows reach "
                << table->describe_range();
          return Breach{q, cause.str()};
        }
    return {};
  }
} // namespace lbrfd
