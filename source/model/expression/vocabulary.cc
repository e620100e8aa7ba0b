#include <lbrfd/model/expression/compile.h>
#include <lbrfd/model/expression/domain_functions.h>
#include <lbrfd/model/expression/random.h>
#include <lbrfd/model/expression/vocabulary.h>
#include <lbrfd/model/spelling.h>

#include <algorithm>
#include <utility>

namespace lbrfd::symbolic
{
  namespace
  {
    std::optional<Variable>
    variable_named(const std::string &name)
    {
      for (unsigned int v = 0; v < n_variables; ++v)
        if (name_of(static_cast<Variable>(v)) == name)
          return static_cast<Variable>(v);
      return std::nullopt;
    }

    const ModelNames &
    plain_names()
    {
      static const ModelNames names;
      return names;
    }

    /// A hint at the key of `known` that is spelt like `name`, if there is one.
    template <typename Map>
    std::string
    suggestion(const std::string &name, const Map &known)
    {
      std::vector<std::string> names;
      names.reserve(known.size());
      for (const auto &entry : known)
        names.push_back(entry.first);
      if (names.empty())
        return "";
      const std::string &nearest = names[nearest_spelling(name, names)];
      return 2 * edit_distance(lower_case(name), lower_case(nearest)) <= name.size() ?
               " (did you mean '" + nearest + "'?)" :
               "";
    }
  } // namespace

  const GiNaC::symbol &
  auto_symbol()
  {
    static const GiNaC::symbol placeholder("auto");
    return placeholder;
  }

  bool
  is_reserved(const std::string &name)
  {
    // k and h are variables only in penalties. Elsewhere they make a wave number and a thickness.
    const std::string lowered = lower_case(name);
    return (variable_named(name) && name != "k" && name != "h") || functions().count(lowered) > 0 ||
           lowered == "pi" || lowered == "auto" || lowered == "none" || lowered == "random";
  }

  Vocabulary::Vocabulary(const Constants::Table &constants, Variables variables)
    : constants(constants)
    , variables(std::move(variables))
    , names(&plain_names())
  {
  }

  std::optional<Variable>
  ModelNames::field_variable(const std::string &name) const
  {
    for (unsigned int field = 0; has_own_fields && field < fields.size(); ++field)
      for (unsigned int part = 0; part < 4; ++part)
        if (const Variable variable = component(value_of_field(field), part);
            name_of(variable, fields) == name)
          return variable;
    return {};
  }

  std::optional<Variable>
  ModelNames::derived_variable(const std::string &name) const
  {
    const std::string plain =
      fields == plain_names().fields && name.rfind("mu_u", 0) == 0 ? "mu" + name.substr(4) : name;
    const unsigned int n = fields.size();
    for (unsigned int moment = 0; moment < moment_names.size() && n == 1; ++moment)
      if (name == moment_names[moment])
        return moment_variable(moment);
    for (unsigned int unknown = n; unknown < 3 * n; ++unknown)
      for (unsigned int part = 0; part < (unknown < 2 * n ? 4 : 1); ++part)
        if (const Variable variable = component(value_of_field(unknown), part);
            name_of(variable, fields) == plain)
          return variable;
    return {};
  }

  Vocabulary &
  Vocabulary::with(const ModelNames &model_names)
  {
    names = &model_names;
    return *this;
  }

  Vocabulary &
  Vocabulary::allow_auto()
  {
    has_auto = true;
    return *this;
  }

  Vocabulary &
  Vocabulary::allow_random()
  {
    has_random = true;
    return *this;
  }

  bool
  Vocabulary::allows(const Variable variable) const
  {
    return std::find(variables.begin(), variables.end(), variable) != variables.end();
  }

  std::string
  Vocabulary::description() const
  {
    std::string list;
    for (const Variable variable : variables)
      list += (list.empty() ? "" : ", ") + name_of(variable, names->fields);
    return list.empty() ? "numbers and constants" : list + " and constants";
  }

  void
  Vocabulary::check_use(const Token &name, const ex &result, const Scanner &scanner) const
  {
    for (auto node = result.preorder_begin(); node != result.preorder_end(); ++node)
      if (const auto variable = as_variable(*node); variable && !allows(*variable))
        scanner.fail(name,
                     "'" + name.text + "' depends on " + name_of(*variable, names->fields) +
                       ", which is not available here; this entry may use " + description());
      else if (as_random(*node) != nullptr && !has_random)
        scanner.fail(
          name, "'" + name.text + "' uses 'random', which is available only in the initial value");
  }

  bool
  Vocabulary::is_value(const std::string &name) const
  {
    return indices.count(name) > 0 || constants.count(name) > 0 ||
           names->definitions.count(name) > 0 || names->pending.count(name) > 0 ||
           names->field_variable(name) || variable_named(lower_case(name)) ||
           names->derived_variable(name) || lower_case(name) == "pi";
  }

  ex
  Vocabulary::value(const Token &name, const Scanner &scanner)
  {
    const std::string lowered = lower_case(name.text), quoted = "'" + name.text + "'";
    if (const auto index = indices.find(name.text); index != indices.end())
      return index->second;
    if (const auto definition = names->definitions.find(name.text);
        definition != names->definitions.end())
      {
        check_use(name, definition->second, scanner);
        return definition->second;
      }
    if (names->pending.count(name.text) > 0)
      scanner.fail(name,
                   quoted + " is used before it is defined, so the definitions are circular or out "
                            "of order; each may use only those before it");

    std::optional<Variable> variable = names->field_variable(name.text);
    if (!variable)
      if (const auto built_in = variable_named(lowered);
          built_in && !(names->has_own_fields && as_field_variable(*built_in)))
        variable = built_in;

    if (const auto constant = constants.find(name.text); constant != constants.end())
      {
        if (variable && allows(*variable) && name.text == lowered)
          scanner.fail(
            name,
            quoted +
              " is both a variable of this entry and one of your constants; rename the constant");
        return constant->second;
      }

    if (!variable && lowered != "pi")
      variable = names->derived_variable(name.text);
    if (variable && allows(*variable))
      {
        // In exp(-t/T), T is a constant that the user forgot.
        if (variable == Variable::t && spellings_of_time.insert(name.text).second &&
            spellings_of_time.size() > 1)
          scanner.fail(
            name, "both 't' and 'T' appear; define 'T' in Constants, or write 't' for the time");
        return symbol(*variable);
      }
    if (lowered == "pi" || lowered == "_pi")
      return GiNaC::Pi;
    if (name.text == "e")
      return euler_number();
    if (lowered == "auto" && has_auto)
      return auto_symbol();

    if (name.text == "i" && names->member)
      return *names->member;
    if (functions().count(lowered) > 0 || names->tables.count(name.text) > 0 ||
        domain_functions(names->random).count(lowered) > 0)
      scanner.fail(name, "the function " + quoted + " needs parentheses");
    scanner.fail(name,
                 (variable || lowered == "auto" ? quoted + " is not available here" :
                                                  "unknown name " + quoted) +
                   suggestion(name.text, constants) + "; this entry may use " + description());
  }

  Function
  Vocabulary::function(const Token &name, const Scanner &scanner) const
  {
    const std::string lowered = lower_case(name.text);
    if (const auto found = functions().find(lowered); found != functions().end())
      return found->second;
    if (const auto table = names->tables.find(name.text); table != names->tables.end())
      return {table->second->n_arguments,
              [lookup = Lookup{name.text, table->second}](const GiNaC::exvector &arguments) {
                return look_up(lookup, {arguments[0], arguments.size() > 1 ? arguments[1] : 0});
              }};
    if (lowered == "uniform")
      return uniform_function();
    if (lowered == "sum" || lowered == "product")
      scanner.fail(name,
                   "expected an index and its range, as in " + name.text + "(j = 1..12, eta[j]^2)");

    std::map<std::string, Function> known = domain_functions(names->random);
    if (known.count(lowered) == 0)
      {
        known.insert(functions().begin(), functions().end());
        scanner.fail(name,
                     "unknown function '" + name.text + "'" +
                       (suggestion(name.text, names->tables).empty() ?
                          suggestion(name.text, known) :
                          suggestion(name.text, names->tables)));
      }
    if (lowered == "random" && !has_random)
      scanner.fail(name, "'random' is available only in the initial value");
    check_use(
      name, symbol(Variable::x) + (lowered == "noise" ? ex(symbol(Variable::t)) : 0), scanner);
    return known.at(lowered);
  }
} // namespace lbrfd::symbolic
