#pragma once

#include <deal.II/fe/fe_interface_values.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/full_matrix.h>

#include <functional>
#include <string>

namespace lbrfd
{
  /**
   * A bilinear form a(u, q) that joins the left-hand side: (u_t, q) + ... + a(u, q) = (f, q).
   *
   * Its workers run in a MeshWorker::mesh_loop, on several threads. Each adds a(phi_j, phi_i) to
   * the entry (i, j) of a matrix that starts as zero. Any may be missing.
   */
  template <int dim>
  struct Term
  {
    std::function<void(const dealii::FEValues<dim> &, dealii::FullMatrix<double> &)> cell_worker;
    std::function<void(const dealii::FEFaceValues<dim> &, dealii::FullMatrix<double> &)>
      boundary_worker;

    /// Refused on tetrahedra and on periodic triangles, where deal.II cannot match the two sides.
    std::function<void(const dealii::FEInterfaceValues<dim> &, dealii::FullMatrix<double> &)>
      face_worker;

    dealii::UpdateFlags update_flags = dealii::update_values | dealii::update_gradients |
                                       dealii::update_quadrature_points | dealii::update_JxW_values;

    /// The name of the field whose equation it joins. Without one it joins that of the first.
    std::string field = {};
  };
} // namespace lbrfd
