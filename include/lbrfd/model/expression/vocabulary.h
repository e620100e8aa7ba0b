#pragma once

#include <lbrfd/model/expression.h>
#include <lbrfd/model/expression/functions.h>
#include <lbrfd/model/expression/scanner.h>
#include <lbrfd/model/expression/symbolic.h>
#include <lbrfd/model/random_function.h>

#include <map>
#include <set>
#include <string>

namespace lbrfd
{
  struct Constants::Table : std::map<std::string, GiNaC::ex>
  {
  };
} // namespace lbrfd

namespace lbrfd::symbolic
{
  /// What the word `auto` is parsed to.
  const GiNaC::symbol &
  auto_symbol();

  /// Whether the name is one that a constant may not have.
  bool
  is_reserved(const std::string &name);

  /// The names that a model adds to the constants.
  struct ModelNames
  {
    std::vector<std::string> fields = {"u"};

    /// Whether the user has named the fields, which leaves `u` no meaning of its own.
    bool has_own_fields = false;

    std::map<std::string, ex>                                   definitions;
    std::map<std::string, std::shared_ptr<const TableFunction>> tables;

    /// Within the keys of a member of a family, its number i.
    std::optional<int> member;

    /// The definitions that are not yet read.
    std::set<std::string> pending;

    RandomSetting random;

    /// The value or slope of a field that the user has named.
    std::optional<Variable>
    field_variable(const std::string &name) const;

    /// A chemical potential, its slope, a rate or a moment. The user's own names win over these.
    std::optional<Variable>
    derived_variable(const std::string &name) const;
  };

  /**
   * The names that one entry may use. The user's own are looked up first and with their
   * case, so that `T` and `M` can be constants or fields. Other names may be in any case.
   */
  class Vocabulary
  {
  public:
    explicit Vocabulary(const Constants::Table &constants, Variables variables = {});

    /// They must outlive the vocabulary.
    Vocabulary &
    with(const ModelNames &model_names);

    Vocabulary &
    allow_auto();

    Vocabulary &
    allow_random();

    /// Whether the name is that of a constant or a variable, even one that is not allowed.
    bool
    is_value(const std::string &name) const;

    /// The constant or variable of this name. Fails through the scanner if there is none.
    ex
    value(const Token &name, const Scanner &scanner);

    /// The function of this name. Fails through the scanner if there is none.
    Function
    function(const Token &name, const Scanner &scanner) const;

    /// Fails if the result of a name holds what this entry may not use.
    void
    check_use(const Token &name, const ex &result, const Scanner &scanner) const;

    /// The indices of the sums around the present place. They win over all other names.
    std::map<std::string, int> indices;

  private:
    bool
    allows(Variable variable) const;

    /// "x, y and constants".
    std::string
    description() const;

    const Constants::Table &constants;
    Variables               variables;
    const ModelNames       *names;
    bool                    has_auto = false, has_random = false;
    std::set<std::string>   spellings_of_time;
  };
} // namespace lbrfd::symbolic
