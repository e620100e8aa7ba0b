#include <lbrfd/exceptions.h>
#include <lbrfd/model/text/model_from_text.h>

#include <array>
#include <cstdint>
#include <sstream>

/// CLN, the number library under GiNaC, loses a string as it is loaded.
extern "C" const char *
__lsan_default_suppressions()
{
  return "leak:libcln.so";
}

/// The lines of the input are the exact solution, the constants, the source and the definitions.
extern "C" int
LLVMFuzzerTestOneInput(const std::uint8_t *data, const std::size_t size)
{
  using namespace lbrfd;

  ModelText          text;
  FieldText         &u = text.fields[0];
  Text               definitions;
  std::istringstream lines(std::string(data, data + size));
  for (Text *entry : {&u.exact_solution, &definitions, &u.source, &text.definitions})
    std::getline(lines, entry->text);

  try
    {
      const Constants constants(definitions);
      const Model     model = make_model(text, constants, 1);

      std::array<double, 3> x = {-1, 0, 2}, values{};
      Arguments             arguments;
      arguments[Variable::x].values = x.data();
      model.fields[0].source->derivative(Variable::u)->evaluate(arguments, x.size(), values.data());
      model.fields[0].source->separate();
      parse_points(u.exact_solution, constants);
      parse_integer(u.exact_solution, constants, -9, 9);
    }
  catch (const InputError &)
    {
    }
  return 0;
}
