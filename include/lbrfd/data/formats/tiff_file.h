#pragma once

#include <tiffio.h>

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

namespace lbrfd::formats
{
  /// A file that libtiff reads from memory, with its reports of damage kept for our messages.
  class TiffFile
  {
  public:
    /// Opens the first page. Both arguments must outlive this.
    TiffFile(std::string_view bytes, const std::string &name);
    TiffFile(const TiffFile &) = delete;

    /// Throws an InputError with the page, unless this holds and libtiff has reported no damage.
    void
    require(bool holds, const std::string &rows = "") const;

    /// The value of a tag on the present page, or its default, or else `fallback`.
    template <typename Number>
    Number
    tag(const std::uint32_t number, Number fallback = 0) const
    {
      TIFFGetFieldDefaulted(handle.get(), number, &fallback);
      return fallback;
    }

    /// The value of a tag that holds text, or an empty one.
    std::string
    text(std::uint32_t number) const;

    /// "page 3"
    std::string
    place() const
    {
      return "page " + std::to_string(page);
    }

    /// False after the last.
    bool
    next_page();

    TIFF *
    get() const
    {
      return handle.get();
    }

    const std::string &name;

  private:
    /// Takes an error or a warning from libtiff.
    void
    note(const std::string &report);

    /// Throws unless the tags of a page were read, and are sound.
    void
    finish_directory(bool is_read);

    std::string_view bytes;
    toff_t           position        = 0;
    bool             is_read_beyond  = false;
    unsigned int     page            = 1;
    bool             is_in_directory = true;
    std::string      trouble, last_report;

    std::unique_ptr<TIFF, void (*)(TIFF *)> handle{nullptr, TIFFClose};
  };
} // namespace lbrfd::formats
