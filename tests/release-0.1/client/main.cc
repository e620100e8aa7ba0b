#include <lbrfd/exceptions.h>
#include <lbrfd/version.h>

#include <iostream>

#include "check.h"

/// Checks the part of the interface that the one argument names.
int
main(int argc, char **argv)
{
  try
    {
      CHECK(argc == 2);
      const std::string part = argv[1];
      if (part == "version")
        std::cout << lbrfd::version << '\n';
      else if (part == "exceptions")
        {
          CHECK(throws<lbrfd::InputError>([] { throw lbrfd::InputError("bad input"); }));
          CHECK(throws<lbrfd::RunError>([] { throw lbrfd::RunError(std::string("no way on")); }));
          CHECK(!throws<lbrfd::InputError>([] { throw lbrfd::RunError("no way on"); }));
        }
      else if (part == "scheme")
        check_scheme();
      else if (part == "fields")
        check_fields();
      else if (part == "integrator")
        check_integrator();
      else if (part == "simulation")
        check_simulation();
      else
        {
          CHECK(part == "ranks");
          check_ranks(argc, argv);
        }
    }
  catch (const std::exception &error)
    {
      std::cerr << error.what() << '\n';
      return 1;
    }
}
