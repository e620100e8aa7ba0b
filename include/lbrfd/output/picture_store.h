#pragma once

#include <lbrfd/output/directory.h>
#include <lbrfd/output/report/field_image.h>

#include <nlohmann/json.hpp>

namespace lbrfd
{
  /// The report's pictures so far, which a resumed run needs. They seldom change, and so have a
  /// file of their own beside the checkpoints.
  inline const std::string pictures_name = "report-pictures.bin";

  void
  write_pictures(OutputDirectory &directory, const std::vector<FieldImage> &pictures);

  /// Empty if the file is missing or damaged.
  std::vector<FieldImage>
  read_pictures(const std::filesystem::path &folder);

  /// From the list in that file, or in the header of a checkpoint of format 1.
  std::vector<FieldImage>
  unpack_pictures(const nlohmann::ordered_json &list);
} // namespace lbrfd
