#pragma once

#include <lbrfd/model/expression/vocabulary.h>
#include <lbrfd/model/text/model_from_text.h>

/// The terms that join fields. Bad text gives an InputError.
namespace lbrfd::symbolic
{
  /// Reads "V*a, 0". Nothing stands for no current.
  std::vector<FieldPointer>
  read_current(const Text       &text,
               const Vocabulary &vocabulary,
               unsigned int      dim,
               unsigned int      random_stream);

  /// Reads "10: max(u, spot); j = 1..5: 20*j: ...", and adds them to those of the model.
  void
  read_seeds(Model &model, unsigned int field, const Text &text, const Vocabulary &vocabulary);

  /// Reads "b: 0.3; c: -0.1*a*c" for each field. An entry holds for the other field too, unless that has its own.
  void
  read_cross_mobilities(Model                                               &model,
                        const ModelText                                     &text,
                        const std::function<Vocabulary(unsigned int field)> &vocabulary_of);

  /// Gives a field its source, and the factors of the rates that stand in it.
  void
  set_source(Model &model, unsigned int field, const ex &source, const std::string &origin);
} // namespace lbrfd::symbolic
