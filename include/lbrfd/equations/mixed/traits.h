#pragma once

#include <lbrfd/equations/equations.h>
#include <lbrfd/equations/mixed/field_equation.h>

#include <deque>

namespace lbrfd
{
  Traits
  traits_of(const ModelOnMesh               &setting,
            const std::deque<FieldEquation> &fields,
            const ExtraTerms                &extra_terms);
} // namespace lbrfd
