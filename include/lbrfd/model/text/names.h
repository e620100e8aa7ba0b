#pragma once

#include <lbrfd/model/expression/vocabulary.h>
#include <lbrfd/model/text/model_from_text.h>

namespace lbrfd::symbolic
{
  /// The values of the first `n_fields` fields, each with its slopes in `n_slopes` directions.
  Variables
  field_variables(unsigned int n_fields, unsigned int n_slopes);

  /// What a source, a current, a boundary's datum or an integrand may read of the solution.
  Variables
  readable_variables(unsigned int n_fields, unsigned int dim, bool is_plate);

  Variables
  rate_variables(unsigned int n_fields);

  /// Checks the names of the fields and of the data, and reads the definitions. Throws InputError.
  ModelNames
  read_names(const ModelText &text, const Constants &constants, unsigned int dim);
} // namespace lbrfd::symbolic
