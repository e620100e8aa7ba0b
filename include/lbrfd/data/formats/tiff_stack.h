#pragma once

#include <array>
#include <string>

namespace lbrfd::formats
{
  /**
   * Throws an InputError if the description that ImageJ, OME or tifffile has given a TIFF shows that
   * its pages are not the layers of one volume. `size` counts the columns, rows and pages.
   */
  void
  check_stack(const std::string                &description,
              const std::array<std::size_t, 3> &size,
              std::size_t                       samples_per_pixel,
              const std::string                &name);
} // namespace lbrfd::formats
