#pragma once

#include <lbrfd/model/field.h>

/// Where a field may hide a pole or a pulse, as far as its formula tells.
namespace lbrfd
{
  /// Fields of which one vanishes wherever this has a pole. Those of space alone are left out.
  std::vector<FieldPointer>
  denominators(const FieldPointer &field);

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
