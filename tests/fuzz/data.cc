#include <lbrfd/data/formats/grid.h>
#include <lbrfd/data/formats/vtu.h>
#include <lbrfd/exceptions.h>

#include <cstdint>
#include <cstdlib>

extern "C" int
LLVMFuzzerTestOneInput(const std::uint8_t *data, const std::size_t size)
{
  using namespace lbrfd::formats;
  const std::string bytes(data, data + size);
  for (unsigned int dim = 1; dim <= 2; ++dim)
    try
      {
        if (is_vtk_xml(bytes))
          read_vtu(bytes, "a.vtu", "", dim, [&](const std::filesystem::path &) {
            return std::string(bytes);
          });
        else if (const Grid grid = read_grid(bytes, "a", dim);
                 grid.values.size() != grid.size[0] * grid.size[1] * grid.size[2])
          std::abort();
      }
    catch (const lbrfd::InputError &)
      {
      }
  return 0;
}
