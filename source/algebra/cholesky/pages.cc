#include <lbrfd/algebra/cholesky/pages.h>

#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

#include <memory>

namespace lbrfd
{
  namespace
  {
    /// Advice may be ignored, so its result does not matter.
    void
    advise(void *begin, std::size_t n_bytes, const int advice)
    {
      const std::size_t page = sysconf(_SC_PAGE_SIZE);
      if (std::align(page, page, begin, n_bytes) != nullptr)
        madvise(begin, n_bytes / page * page, advice);
    }
  } // namespace

  void
  prefer_huge_pages([[maybe_unused]] void *begin, [[maybe_unused]] const std::size_t n_bytes)
  {
#ifdef MADV_HUGEPAGE
    if (n_bytes > 32'000'000)
      advise(begin, n_bytes, MADV_HUGEPAGE);
#endif
  }

  void
  discard_pages(void *begin, const std::size_t n_bytes)
  {
    advise(begin, n_bytes, MADV_DONTNEED);
  }

  void
  discard_free_pages()
  {
#ifdef __GLIBC__
    malloc_trim(0);
#endif
  }

} // namespace lbrfd
