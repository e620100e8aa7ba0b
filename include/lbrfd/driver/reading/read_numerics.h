#pragma once

#include <lbrfd/driver/reading/reader.h>
#include <lbrfd/driver/reading/run_input.h>

/// The keys of the mesh and of the steps, which the user may leave to lbrfd.
namespace lbrfd
{
  /// Which of the two are left to it. Throws InputError if the keys contradict each other.
  AccuracySettings
  read_accuracy(const Reader &in, const Hooks &hooks);

  /// For each of those keys that is `auto`, the value that it has where the user chooses.
  Settings
  usual_numerics(const Reader &in);

  /// None of them may be `auto`.
  void
  read_numerics(const Reader &in, RunInput &input);
} // namespace lbrfd
