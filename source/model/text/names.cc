#include <lbrfd/exceptions.h>
#include <lbrfd/model/expression/parser.h>
#include <lbrfd/model/text/names.h>

namespace lbrfd::symbolic
{
  namespace
  {
    /// Definitions that build on each other could double in size with each one.
    constexpr std::size_t max_definition_size = 100'000;

    bool
    is_too_large(const ex &definition)
    {
      std::size_t size = 0;
      for (auto node = definition.preorder_begin(); node != definition.preorder_end(); ++node)
        if (++size > max_definition_size)
          return true;
      return false;
    }

    /// Why a name cannot be given to something new, or nothing if it can.
    std::string
    objection_to(const std::string &name, const ModelNames &names, const Constants &constants)
    {
      const bool is_free_u = names.has_own_fields && name == "u";
      return constants.table().count(name) > 0 ?
               "'" + name + "' is one of your constants already; choose another name" :
             names.field_variable(name) ?
               "'" + name + "' is a field or its slope already; choose another name" :
             names.definitions.count(name) + names.tables.count(name) > 0 ?
               "'" + name + "' is defined twice" :
             is_reserved(name) && !is_free_u ?
               "'" + name + "' has a meaning already; choose another name" :
               "";
    }

    bool
    is_one_word(const Text &name)
    {
      Scanner scanner(name);
      return scanner.peek().kind == Token::name && scanner.next().text == name.text;
    }

    void
    add_data(ModelNames        &names,
             const NamedData   &data,
             const Constants   &constants,
             const unsigned int dim)
    {
      if (!is_one_word({data.name, data.origin}))
        throw InputError(data.origin + ": the name of data is one word of letters, digits and " +
                         "underscores, which starts with a letter");
      if (const std::string objection = objection_to(data.name, names, constants);
          !objection.empty())
        throw InputError(data.origin + ": " + objection);
      names.definitions.emplace(data.name, look_up({data.name, data.data}, coordinates(dim)));
    }

    void
    add_table(ModelNames &names, const NamedTable &table, const Constants &constants)
    {
      if (!is_one_word({table.name, table.origin}))
        throw InputError(table.origin + ": the name of a table is one word of letters, digits and "
                                        "underscores, which starts with a letter");
      if (const std::string objection = objection_to(table.name, names, constants);
          !objection.empty())
        throw InputError(table.origin + ": " + objection);
      names.tables.emplace(table.name, table.function);
    }

    void
    add_field(ModelNames &names, const FieldText &field, const Constants &constants)
    {
      const auto refuse = [&](const std::string &cause) {
        throw InputError(field.origin + ": " + cause);
      };
      if (names.fields.size() == max_fields)
        refuse("a model has at most " + std::to_string(max_fields) + " fields");
      if (!is_one_word({field.name, field.origin}))
        refuse("the name of a field is one word of letters, digits and underscores; commas "
               "separate several names");
      if (const std::string objection = objection_to(field.name, names, constants);
          !objection.empty())
        refuse(objection);
      for (const char *suffix : {"_x", "_y", "_z"})
        if (const std::string slope = field.name + suffix;
            names.field_variable(slope) || constants.table().count(slope) > 0)
          refuse("its slope '" + slope + "' would have the name of another field or of a constant");
      names.fields.push_back(field.name);
    }

    void
    add_definitions(ModelNames        &names,
                    const Text        &text,
                    const Constants   &constants,
                    const unsigned int dim)
    {
      for (Scanner ahead(text); ahead.peek().kind != Token::end;)
        if (const Token token = ahead.next(); token.kind == Token::name && ahead.accept("=") &&
                                              objection_to(token.text, names, constants).empty())
          names.pending.insert(token.text);

      Variables variables = space_variables(dim);
      variables.push_back(Variable::t);
      const unsigned int n = names.fields.size();
      for (const Variables &more : {readable_variables(n, dim, false), rate_variables(n)})
        variables.insert(variables.end(), more.begin(), more.end());
      for (unsigned int moment = 0; moment < moment_names.size() && !names.has_own_fields; ++moment)
        variables.push_back(moment_variable(moment));
      for (unsigned int d = 0; d < dim; ++d)
        variables.push_back(component(Variable::nx, d));

      Scanner scanner(text);
      Parser  parser(scanner, Vocabulary(constants.table(), variables).with(names).allow_random());
      while (scanner.peek().kind != Token::end)
        {
          const Token name = scanner.next();
          if (name.kind != Token::name || !scanner.accept("="))
            scanner.fail(name, "expected a definition such as well = (u^2 - 1)^2/4");
          if (const std::string objection = objection_to(name.text, names, constants);
              !objection.empty())
            scanner.fail(name, objection);
          const ex definition = parser.expression();
          if (is_too_large(definition))
            scanner.fail(name,
                         "'" + name.text + "' grows too large when the definitions are put in");
          names.definitions.emplace(name.text, definition);
          names.pending.erase(name.text);
          if (scanner.is_decimal_comma(scanner.peek()) ||
              !(scanner.accept(";") || scanner.accept(",")))
            parser.finish();
        }
    }
  } // namespace

  Variables
  field_variables(const unsigned int n_fields, const unsigned int n_slopes)
  {
    Variables variables;
    for (unsigned int field = 0; field < n_fields; ++field)
      for (unsigned int part = 0; part <= n_slopes; ++part)
        variables.push_back(component(value_of_field(field), part));
    return variables;
  }

  Variables
  readable_variables(const unsigned int n_fields, const unsigned int dim, const bool is_plate)
  {
    Variables variables = field_variables(is_plate ? 1 : 2 * n_fields, dim);
    for (unsigned int moment = 0; is_plate && moment < (dim == 1 ? 1 : moment_names.size());
         ++moment)
      variables.push_back(moment_variable(moment));
    return variables;
  }

  Variables
  rate_variables(const unsigned int n_fields)
  {
    Variables variables;
    for (unsigned int field = 0; field < n_fields; ++field)
      variables.push_back(value_of_field(2 * n_fields + field));
    return variables;
  }

  ModelNames
  read_names(const ModelText &text, const Constants &constants, const unsigned int dim)
  {
    ModelNames names;
    names.random = text.random;
    if (!names.random.extent)
      names.random.extent = [dim] { return Extent{{{0, 0, 0}, {1, 1, 1}}, dim}; };
    names.has_own_fields = text.has_named_fields;
    if (names.has_own_fields)
      {
        names.fields.clear();
        for (const FieldText &field : text.fields)
          add_field(names, field, constants);
      }
    for (const NamedData &data : text.data)
      add_data(names, data, constants, dim);
    for (const NamedTable &table : text.tables)
      add_table(names, table, constants);
    add_definitions(names, text.definitions, constants, dim);

    // The indices of sums look like definitions to come.
    names.pending.clear();
    return names;
  }
} // namespace lbrfd::symbolic
