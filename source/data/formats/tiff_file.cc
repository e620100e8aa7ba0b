#include <lbrfd/data/formats/grid.h>
#include <lbrfd/data/formats/tiff_file.h>
#include <lbrfd/exceptions.h>

#include <algorithm>
#include <cstdio>

namespace lbrfd::formats
{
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
      if (auto &file = *static_cast<TiffFile *>(self); file.trouble.empty())
        file.trouble = message.data();
      return 1;
    };

    const std::unique_ptr<TIFFOpenOptions, void (*)(TIFFOpenOptions *)> options(
      TIFFOpenOptionsAlloc(), TIFFOpenOptionsFree);
    TIFFOpenOptionsSetMaxSingleMemAlloc(options.get(), max_values * sizeof(double));
    TIFFOpenOptionsSetErrorHandlerExtR(options.get(), keep, this);
    TIFFOpenOptionsSetWarningHandlerExtR(
      options.get(), [](TIFF *, void *, const char *, const char *, va_list) { return 1; }, this);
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

    // Instruments write tags of their own that libtiff objects to, and then skips.
    if (handle)
      trouble.clear();
    require(handle != nullptr);
  }

  void
  TiffFile::require(const bool holds, const std::string &place) const
  {
    if (!holds || !trouble.empty() || is_read_beyond)
      throw InputError(name + ": the image is " +
                       (is_read_beyond ? "truncated" : "damaged or truncated") + " on page " +
                       std::to_string(page) + (place.empty() ? "" : ", " + place) +
                       (trouble.empty() ? "" : " (" + trouble + ')'));
  }

  bool
  TiffFile::next_page()
  {
    if (TIFFLastDirectory(get()) != 0)
      return false;
    ++page;
    const bool is_read = TIFFReadDirectory(get()) != 0;
    if (is_read)
      trouble.clear();
    require(is_read);
    return true;
  }
} // namespace lbrfd::formats
