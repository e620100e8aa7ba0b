#pragma once

#include <lbrfd/driver/extension.h>
#include <lbrfd/driver/hooks.h>

namespace lbrfd
{
  template <int dim>
  Hooks
  make_hooks(const Extension<dim> &extension);
}
