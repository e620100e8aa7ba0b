#include <lbrfd/output/report/compress.h>

#include <zlib.h>

#include <new>

namespace lbrfd
{
  std::string
  compressed(const void *bytes, const std::size_t n_bytes, const int level)
  {
    uLongf      size = compressBound(n_bytes);
    std::string result(size, '\0');
    if (compress2(reinterpret_cast<Bytef *>(result.data()),
                  &size,
                  static_cast<const Bytef *>(bytes),
                  n_bytes,
                  level) != Z_OK)
      throw std::bad_alloc();
    result.resize(size);
    return result;
  }
} // namespace lbrfd
