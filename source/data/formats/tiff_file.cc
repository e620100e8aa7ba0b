#include <lbrfd/data/formats/grid.h>
#include <lbrfd/data/formats/tiff_file.h>
#include <lbrfd/exceptions.h>

#include <boost/algorithm/string/predicate.hpp>

#include <algorithm>
#include <cstdio>

namespace lbrfd::formats
{
  namespace
  {
    /// libtiff skips a tag that it objects to. That does no harm to an instrument's own tags, but
    /// without one of these the pixels mean something else.
    constexpr std::array essential_tags = {"\"BitsPerSample\"",
                                           "\"ColorMap\"",
                                           "\"Compression\"",
                                           "\"FillOrder\"",
                                           "\"Orientation\"",
                                           "\"PhotometricInterpretation\"",
                                           "\"PlanarConfiguration\"",
                                           "\"Predictor\"",
                                           "\"SampleFormat\"",
                                           "\"StripOffsets\"",
                                           "\"TileOffsets\""};

    /// These tell of a writer's odd habits, and the pixels come out right.
    constexpr std::array harmless_reports = {"Bad value 0 for \"Orientation\"",
                                             "Old-style LZW",
                                             "old-style JPEG",
                                             "JPEG strip size exceeds",
                                             "progressive mode"};
  } // namespace

  TiffFile::TiffFile(const std::string_view content, const std::string &name)
    : name(name)
    , bytes(content)
  {
    const auto read = [](thandle_t self, void *target, const tmsize_t n) -> tmsize_t {
      auto                  &file = *static_cast<TiffFile *>(self);
      const std::string_view part =
        file.bytes.substr(std::min<toff_t>(file.position, file.bytes.size()), n);
      std::copy(part.begin(), part.end(), static_cast<char *>(target));
      file.position += part.size();
      file.is_read_beyond |= tmsize_t(part.size()) < n;
      return part.size();
    };
    const auto seek = [](thandle_t self, const toff_t offset, const int whence) -> toff_t {
      auto &file           = *static_cast<TiffFile *>(self);
      return file.position = offset + (whence == SEEK_CUR ? file.position :
                                       whence == SEEK_END ? file.bytes.size() :
                                                            0);
    };
    const auto size = [](thandle_t self) -> toff_t {
      return static_cast<TiffFile *>(self)->bytes.size();
    };
    const auto keep = [](TIFF *, void *self, const char *, const char *format, va_list values) {
      std::array<char, 200> message{};
      std::vsnprintf(message.data(), message.size(), format, values);
      static_cast<TiffFile *>(self)->note(message.data());
      return 1;
    };

    const std::unique_ptr<TIFFOpenOptions, void (*)(TIFFOpenOptions *)> options(
      TIFFOpenOptionsAlloc(), TIFFOpenOptionsFree);
    TIFFOpenOptionsSetMaxSingleMemAlloc(options.get(), max_values * sizeof(double));
    TIFFOpenOptionsSetErrorHandlerExtR(options.get(), keep, this);
    TIFFOpenOptionsSetWarningHandlerExtR(options.get(), keep, this);
    handle.reset(TIFFClientOpenExt(
      "the file",
      "rmc",
      this,
      read,
      [](thandle_t, void *, tmsize_t) -> tmsize_t { return -1; },
      seek,
      [](thandle_t) { return 0; },
      size,
      nullptr,
      nullptr,
      options.get()));
    finish_directory(handle != nullptr);
  }

  void
  TiffFile::note(const std::string &report)
  {
    const auto is_in_report = [&](const char *words) { return boost::contains(report, words); };
    last_report             = report;
    if (trouble.empty() &&
        std::none_of(harmless_reports.begin(), harmless_reports.end(), is_in_report) &&
        (!is_in_directory ||
         std::any_of(essential_tags.begin(), essential_tags.end(), is_in_report)))
      trouble = report;
  }

  void
  TiffFile::finish_directory(const bool is_read)
  {
    is_in_directory = false;
    if (!is_read && trouble.empty())
      trouble = last_report;
    require(is_read);
  }

  std::string
  TiffFile::text(const std::uint32_t number) const
  {
    const TIFFField *const field = TIFFFindField(get(), number, TIFF_ANY);
    if (field == nullptr || TIFFFieldDataType(field) != TIFF_ASCII)
      return "";
    // A tag that this version of libtiff does not know comes with its length.
    const char   *value  = nullptr;
    std::uint32_t length = 0;
    if (TIFFFieldPassCount(field) == 0)
      return TIFFGetField(get(), number, &value) != 0 ? value : "";
    return TIFFGetField(get(), number, &length, &value) != 0 ? std::string(value, length) : "";
  }

  void
  TiffFile::require(const bool holds, const std::string &rows) const
  {
    if (!holds || !trouble.empty() || is_read_beyond)
      throw InputError(name + ": the image is " +
                       (is_read_beyond ? "truncated" : "damaged or truncated") + " on " + place() +
                       (rows.empty() ? "" : ", " + rows) +
                       (trouble.empty() ? "" : " (" + trouble + ')'));
  }

  bool
  TiffFile::next_page()
  {
    if (TIFFLastDirectory(get()) != 0)
      return false;
    ++page;
    is_in_directory = true;
    finish_directory(TIFFReadDirectory(get()) != 0);
    return true;
  }
} // namespace lbrfd::formats
