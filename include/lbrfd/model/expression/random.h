#pragma once

#include <lbrfd/model/expression/symbolic.h>
#include <lbrfd/model/noise.h>
#include <lbrfd/model/random_function.h>

/// A call of random() or noise() is a leaf of an expression, as data are.
namespace lbrfd::symbolic
{
  ex
  random_function(const RandomFunction &function);

  ex
  noise_function(const Noise &noise);

  /// Null for any other node.
  const RandomFunction *
  as_random(const ex &node);

  /// The expression with other random functions of the same seeds and lengths.
  ex
  with_random_stream(const ex &expression, unsigned int stream);
} // namespace lbrfd::symbolic
