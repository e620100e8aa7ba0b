#pragma once

#include <cstddef>

namespace lbrfd
{
  /// Asks for huge pages, which are quicker to map and to stream, for memory not yet written to.
  void
  prefer_huge_pages(void *begin, std::size_t n_bytes);

  /// Gives back the whole pages in memory that will not be read again.
  void
  discard_pages(void *begin, std::size_t n_bytes);

  /// Gives back those that many small blocks have left among others, where no long vector fits.
  void
  discard_free_pages();

} // namespace lbrfd
