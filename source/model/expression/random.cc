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
    return look_up({name, std::make_shared<RandomFunction>(function)},
                   coordinates(function.lattice.extent.dimension));
  }

  ex
  noise_function(const Noise &noise)
  {
    const std::string name =
      (boost::format("noise(%g, %g, %g)") % noise.seed % noise.length % noise.duration).str() +
      std::string(noise.stream, '\'');
    std::array<ex, 4> arguments = coordinates(noise.lattice.extent.dimension);
    arguments[3]                = symbol(Variable::t);
    return look_up({name, std::make_shared<Noise>(noise)}, arguments);
  }

  const RandomFunction *
  as_random(const ex &node)
  {
    const std::optional<Lookup> lookup = as_lookup(node);
    return lookup ? dynamic_cast<const RandomFunction *>(lookup->function.get()) : nullptr;
  }

  ex
  with_random_stream(const ex &expression, const unsigned int stream)
  {
    GiNaC::exmap others;
    for (auto node = expression.preorder_begin(); node != expression.preorder_end() && stream > 0;
         ++node)
      if (const RandomFunction *function = as_random(*node))
        others.emplace(
          *node,
          random_function({function->seed, stream, function->length, function->lattice.extent}));
      else if (const std::optional<Lookup> lookup = as_lookup(*node))
        if (const auto *noise = dynamic_cast<const Noise *>(lookup->function.get()))
          others.emplace(
            *node,
            noise_function(
              {noise->seed, stream, noise->length, noise->duration, noise->lattice.extent}));
    return others.empty() ? expression : expression.subs(others, GiNaC::subs_options::no_pattern);
  }
} // namespace lbrfd::symbolic
