#pragma once

#include <lbrfd/equations/mixed/forms.h>

namespace lbrfd
{
  /**
   * Throws InputError, with the entry and the point, for data that are not finite, or
   * coefficients and penalties of the wrong sign. The source is tried at `first_time`, as no
   * formula needs it at 0.
   */
  void
  check_data(const Forms &forms, double first_time);

  /// Input of one field that is allowed, but is likely to give another answer
  /// than its author expects.
  std::vector<std::string>
  find_warnings(const Forms &forms, unsigned int field, bool has_equal_steps);

  /// By how much the initial value misses the value or the slope that a boundary holds.
  struct Mismatch
  {
    double difference = 0;

    /// The largest size of either.
    double size = 0;
  };

  /// That of the value, and that of the slope.
  std::array<Mismatch, 2>
  initial_mismatches(const SystemOnMesh &setting, unsigned int field, unsigned int part);

  /// Where a simply supported boundary makes the mixed form differ from a plate, in words.
  std::optional<std::string>
  edge_unlike_a_plate(const SystemOnMesh &setting);

  /// Coefficients, terms and boundary data that jump where the mesh has no face.
  std::vector<std::string>
  warnings_of_jumps(const SystemOnMesh &setting);

  /// Data that do not cover the mesh, or whose detail a coefficient would only sample.
  std::vector<std::string>
  warnings_of_data(const SystemOnMesh &setting);

  /// Where the shape of the boundary makes the equations miss the plate.
  std::vector<std::string>
  warnings_of_supported_edges(const SystemOnMesh &setting, unsigned int field);
} // namespace lbrfd
