#pragma once

#include <lbrfd/model/field.h>

/// Where a field may hide a pole, a pulse or noise, as far as its formula tells.
namespace lbrfd
{
  /// Fields of which one vanishes wherever this has a pole. Those of space alone are left out.
  std::vector<FieldPointer>
  denominators(const FieldPointer &field);

  /// False for a field that is written in C++.
  bool
  is_formula(const Field &field);

  /// Its largest parts that depend on the place, and on nothing else but the time.
  std::vector<FieldPointer>
  parts_in_space(const Field &field);

  /// Whether it has a step or a choice that depends on the solution.
  bool
  may_jump_with_solution(const Field &field);

  /// Whether it has only a limit or a bound where the slopes vanish, as a function of their angle has.
  bool
  reads_direction(const Field &field);

  /// Whether it calls random().
  bool
  is_random(const Field &field);

  /// Whether its formula has a step or a choice.
  bool
  may_jump(const Field &field);

  /**
   * Functions of space with integer values, of which one changes wherever the formula jumps at a
   * fixed place. If there are any, they also change at the kinks of abs(), and so in the middle of
   * a strip such as abs(x) < 0.01. Conditions on data from files are left out.
   */
  std::vector<FieldPointer>
  switches_in_space(const Field &field);

  struct TimeSignals
  {
    /// Functions of t alone, of which one has a pulse whenever the field has one that stands still.
    std::vector<FieldPointer> signals;

    /// Whether the field may also have pulses that show only at some places, such as a moving spot.
    bool needs_places = false;
  };

  TimeSignals
  time_signals(const FieldPointer &field);
} // namespace lbrfd
