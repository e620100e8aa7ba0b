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
        if (symbol(static_cast<Variable>(v)).get_name() == name)
          return static_cast<Variable>(v);
      return std::nullopt;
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
  {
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
    std::string names;
    for (const Variable variable : variables)
      names += (names.empty() ? "" : ", ") + symbol(variable).get_name();
    return names.empty() ? "numbers and constants" : names + " and constants";
  }

  bool
  Vocabulary::is_value(const std::string &name) const
  {
    return constants.count(name) > 0 || variable_named(lower_case(name)) ||
           lower_case(name) == "pi";
  }

  ex
  Vocabulary::value(const Token &name, const Scanner &scanner)
  {
    const std::string lowered = lower_case(name.text), quoted = "'" + name.text + "'";
    const auto        variable = variable_named(lowered);

    if (const auto constant = constants.find(name.text); constant != constants.end())
      {
        if (variable && allows(*variable) && name.text == lowered)
          scanner.fail(
            name,
            quoted +
              " is both a variable of this entry and one of your constants; rename the constant");
        return constant->second;
      }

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

    if (functions().count(lowered) > 0 || lowered == "random")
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
    if (lowered != "random")
      scanner.fail(name,
                   "unknown function '" + name.text + "'" + suggestion(name.text, functions()));
    if (!has_random)
      scanner.fail(name, "'random' is available only in the initial value");

    const auto coordinate = [&](const Variable v) { return allows(v) ? ex(symbol(v)) : ex(0); };
    const ex   place      = call(
      Operation::locate, coordinate(Variable::x), coordinate(Variable::y), coordinate(Variable::z));
    return {1,
            [=](const GiNaC::exvector &seed) { return call(Operation::scramble, place, seed[0]); }};
  }
} // namespace lbrfd::symbolic
