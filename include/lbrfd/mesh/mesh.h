#pragma once

#include <lbrfd/algebra/parallel.h>
#include <lbrfd/mesh/boundary_parts.h>
#include <lbrfd/mesh/cell_tree.h>
#include <lbrfd/mesh/coarse_mesh.h>

#include <deal.II/fe/mapping.h>
#include <deal.II/grid/tria.h>

#include <memory>

namespace lbrfd
{
  /// A triangulation, with the shape of its cells and the names of its boundary.
  template <int dim>
  struct Mesh
  {
    std::shared_ptr<const dealii::Triangulation<dim>> triangulation;

    /// Null for straight cells.
    std::shared_ptr<const dealii::Mapping<dim>> curved_mapping;

    BoundaryParts boundary;
    MeshRules     rules = MeshRules::current;

    /// The refinements that made the triangulation's coarse cells, if the keys of cells count them.
    unsigned int n_hidden_levels = 0;
  };

  /**
   * Spreads a coarse mesh over the ranks, refines it, and joins the opposite faces in each
   * periodic direction. Throws InputError if those faces do not match. Only hypercubes can
   * have `refined` cells.
   */
  template <int dim>
  Mesh<dim>
  make_mesh(const CoarseMesh             &coarse,
            const std::set<unsigned int> &periodic_directions,
            const Ranks                  &ranks,
            const RefinedCells           &refined = {});

  /// The mapping that gives the cells, and their descendants, the shape that `coarse` describes.
  template <int dim>
  std::shared_ptr<const dealii::Mapping<dim>>
  make_curved_mapping(const CoarseMesh &coarse);
} // namespace lbrfd
