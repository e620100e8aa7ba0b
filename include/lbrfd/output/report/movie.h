#pragma once

#include <lbrfd/output/report/field_image.h>

namespace lbrfd::report
{
  /// All fields at one time, as SVG documents.
  struct Frame
  {
    std::string              caption;
    std::vector<std::string> figures;
  };

  /**
   * The images that are frames, in their order, with one scale for each field. To stay within so
   * many bytes they first get coarser, and then fewer.
   */
  std::vector<Frame>
  make_movie(const std::vector<FieldImage> &images, std::size_t most_bytes);
} // namespace lbrfd::report
