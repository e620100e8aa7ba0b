#pragma once

#include <lbrfd/model/expression/vocabulary.h>
#include <lbrfd/model/text/model_from_text.h>

namespace lbrfd::symbolic
{
  /// Reads "0.5, 0.5: 1; 0.2, 0.7: sin(t)", or places alone if there is no vocabulary for forces.
  LoadedPoints
  read_points(const Text       &text,
              const Vocabulary &of_places,
              const Vocabulary *of_forces,
              unsigned int      dim);

  /// Nothing unless the text states a plate. In 1D, what only a beam has is
  /// enough. Throws InputError.
  std::optional<double>
  read_poisson_ratio(const ModelText &text, const Vocabulary &constants, unsigned int dim);

  /// Throws InputError for coefficients that a plate cannot have.
  void
  check_plate(const Model &model);
} // namespace lbrfd::symbolic
