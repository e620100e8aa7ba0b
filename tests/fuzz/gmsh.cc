#include <lbrfd/exceptions.h>
#include <lbrfd/mesh/gmsh/gmsh_mesh.h>

#include <cstdint>

extern "C" int
LLVMFuzzerTestOneInput(const std::uint8_t *data, const std::size_t size)
{
  for (unsigned int dim = 1; dim <= 3; ++dim)
    try
      {
        lbrfd::parse_gmsh({data, data + size}, "a.msh", dim);
      }
    catch (const lbrfd::InputError &)
      {
      }
  return 0;
}
