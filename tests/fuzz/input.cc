#include <lbrfd/driver/input/variants.h>
#include <lbrfd/exceptions.h>

#include <cstdint>
#include <cstdlib>

#include "../input/example.h"

/// Whatever is accepted must print to a file that prints the same again.
extern "C" int
LLVMFuzzerTestOneInput(const std::uint8_t *data, const std::size_t size)
{
  // Keeps `include` from reading this machine's files, in any encoding.
  const std::string text(data, data + size);
  if (text.find_first_of("/.") != std::string::npos)
    return 0;

  std::string printed;
  try
    {
      printed = lbrfd::expand_lists(example(text)).back().parameters.print(false);
    }
  catch (const lbrfd::InputError &)
    {
      return 0;
    }
  if (example(printed).print(false) != printed)
    std::abort();
  return 0;
}
