#include <lbrfd/model/expression/random.h>

#include <boost/format.hpp>

namespace lbrfd::symbolic
{
  ex
  random_function(const RandomFunction &function)
  {
    // The name orders the terms of an expression, so each stream has its own.
    const std::string name =
      (boost::format("random(%g, %g)") % function.seed % function.length).str() +
      std::string(function.stream, '\'');
    return look_up({name, std::make_shared<RandomFunction>(function), {}},
                   function.extent.dimension);
  }

  const RandomFunction *
  as_random(const ex &node)
  {
    const std::optional<Lookup> lookup = as_lookup(node);
    return lookup ? dynamic_cast<const RandomFunction *>(lookup->data.get()) : nullptr;
  }

  ex
  with_random_stream(const ex &expression, const unsigned int stream)
  {
    GiNaC::exmap others;
    for (auto node = expression.preorder_begin(); node != expression.preorder_end() && stream > 0;
         ++node)
      if (const RandomFunction *function = as_random(*node))
        others.emplace(
          *node, random_function({function->seed, stream, function->length, function->extent}));
    return others.empty() ? expression : expression.subs(others, GiNaC::subs_options::no_pattern);
  }
} // namespace lbrfd::symbolic
