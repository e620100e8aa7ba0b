#include <lbrfd/solvers/clamped_edges.h>

#include <Eigen/QR>

namespace lbrfd
{
  namespace
  {
    /// The share of the squared penalty that is left after the slopes in Nitsche's terms, fitted to the degrees 2 and 3.
    constexpr double share_of_penalty = 0.2;

    /// The moment that undoes a slope is 2 in the limit. With its mean on each face it is more for short waves.
    constexpr double moment_over_root = 2.5;

    /// The iteration weighs a moment with this share of what it does to u.
    constexpr double share_of_effect = 0.2;

    /// Without a shift, a moment acts to about this share of the domain's width.
    constexpr double greatest_depth = 1. / 6;

    /// With the depth d, the symbol of the root is Re sqrt(k^2 + i / d^2). So the kernel fades beyond this many squares of d.
    constexpr double squared_reach = 8;

    /// The measure of a neighbour over the power of its distance, which only a long thin face exceeds.
    constexpr double greatest_angle = 2;
  } // namespace

  ClampedEdges::ClampedEdges(const Forms  &forms,
                             MixedOperator given_A,
                             const double  shift,
                             const Array  &kappa,
                             const Array  &m)
    : A(std::move(given_A))
    , shift(shift)
    , dimension(forms.discretization.space->dimension)
  {
    const Discretization &discretization = forms.discretization;
    const CellLayout     &layout         = discretization.layout;
    const unsigned int    k = discretization.space->degree, n = layout.block_size;

    std::vector<const FaceValues *>                   clamped;
    std::map<unsigned int, std::vector<unsigned int>> faces_of_cells;
    for (const FaceValues &face : discretization.boundary_faces)
      if (forms.setting.condition(0, face).is_clamped())
        {
          faces_of_cells[face.sides[0].cell].push_back(clamped.size());
          clamped.push_back(&face);
          Face &kept = faces.emplace_back(
            Face{{}, {}, dimension == 3 ? face.weights.sum() : std::pow(face.h, dimension - 1)});
          std::copy_n(
            face.coordinates.colwise().mean().eval().data(), dimension, kept.centre.begin());
          std::copy_n(face.normals.colwise().sum().normalized().eval().data(),
                      dimension,
                      kept.normal.begin());
        }

    areas = thicknesses = depths = effects = diagonal = Array::Zero(faces.size());
    std::map<unsigned int, Matrix> softenings;
    for (const auto &[number, own] : faces_of_cells)
      {
        const Matrix inverse_mass = discretization.inverse_mass.block(number);
        const double rigidity     = kappa[number] * m[number];
        Matrix integrals(n, own.size()), &softer = softenings[number] = Matrix::Identity(n, n);
        for (std::size_t j = 0; j < own.size(); ++j)
          {
            const FaceValues &face   = *clamped[own[j]];
            const Matrix     &values = face.sides[0].basis->values;
            integrals.col(j)         = values.transpose() * face.weights.matrix();

            // On a cell, the mass of a function is at least about this times that of its trace.
            const double least_mass = face.thickness / ((k + 1) * (k + 1));
            const Array  resistance =
              forms.value_penalty(forms.system.equations[0], face).abs() + shift * least_mass;
            softer += inverse_mass *
                      face.integrate(values,
                                     share_of_penalty * rigidity *
                                       std::pow(automatic_interior_penalty(k, face.thickness), 2) /
                                       resistance,
                                     values);

            const double depth =
              std::min(std::pow(rigidity / shift, 0.25), greatest_depth * discretization.width);
            areas[own[j]]       = face.weights.sum();
            thicknesses[own[j]] = face.thickness;
            depths[own[j]]      = depth + M_SQRT2 * least_mass;
            effects[own[j]]     = share_of_effect * depth * depth / kappa[number] *
                              std::sqrt(depths[own[j]] / face.thickness);
          }
        const Matrix lifts = inverse_mass * integrals;
        cells.push_back({number,
                         own,
                         integrals,
                         lifts,
                         Matrix(integrals.transpose() * lifts)
                           .completeOrthogonalDecomposition()
                           .pseudoInverse()});
      }
    softening = {layout, [&](const unsigned int cell) -> Matrix {
                   return softenings.count(cell) > 0 ? softenings.at(cell) : Matrix::Identity(n, n);
                 }};

    const std::vector<Face> all = layout.ranks.all_gather(faces);
    all_centres.resize(all.size(), 3);
    all_normals.resize(all.size(), 3);
    all_measures.resize(all.size());
    for (std::size_t f = 0; f < all.size(); ++f)
      {
        all_centres.row(f) = Eigen::Array3d(all[f].centre.data());
        all_normals.row(f) = Eigen::Array3d(all[f].normal.data());
        all_measures[f]    = all[f].measure;
      }
    face_partitioner = layout.ranks.size() == 1 ?
                         std::make_shared<dealii::Utilities::MPI::Partitioner>(faces.size()) :
                         std::make_shared<dealii::Utilities::MPI::Partitioner>(
                           faces.size(), 0, layout.ranks.communicator());

    // Where the boundary turns, even a constant slope needs a moment. This weight is exact for a strip, and near for a disc and a corner.
    parallel_for(faces.size(), [&](const unsigned int f) {
      const Array cosines = all_normals.matrix() * Eigen::Vector3d(faces[f].normal.data());
      diagonal[f]         = (kernel(f) * (1 + (1 - cosines).min(1))).sum() + M_SQRT1_2 / depths[f];
    });
  }

  Array
  ClampedEdges::kernel(const unsigned int face) const
  {
    // The root of -Laplace on a flat boundary is the integral of c (g(x) - g(y)) / |x - y|^dimension.
    const double       c = std::array{1., 1 / M_PI, 0.5 / M_PI}[dimension - 1];
    const Coordinates &x = faces[face].centre;

    // The two sides of a slit must not coincide.
    const Array squares = (all_centres.col(0) - x[0]).square() +
                          (all_centres.col(1) - x[1]).square() +
                          (all_centres.col(2) - x[2]).square() + std::pow(thicknesses[face] / 4, 2),
                distances = squares.sqrt(),
                spheres   = dimension == 3 ? squares :
                            dimension == 2 ? distances :
                                             Array::Ones(squares.size());
    return c * all_measures.min(greatest_angle * spheres) /
           (spheres * distances *
            (1 + squares * (1 / (squared_reach * depths[face] * depths[face]))));
  }

  BlockVector
  ClampedEdges::extended(const Vector &b) const
  {
    BlockVector x(2);
    x.block(0) = b;
    x.block(1).reinit(face_partitioner);
    x.collect_sizes();
    return x;
  }

  Array
  ClampedEdges::slopes(const Vector &mu, const Array &moments) const
  {
    Array found(faces.size());
    for (const Cell &cell : cells)
      {
        Eigen::VectorXd excess =
          cell.integrals.transpose() * A.layout().by_cell(mu).col(cell.number);
        for (std::size_t j = 0; j < cell.faces.size(); ++j)
          excess[j] -= areas[cell.faces[j]] * moments[cell.faces[j]];
        found(cell.faces) = (cell.inverse_gram * excess).array().eval();
      }
    return found;
  }

  void
  ClampedEdges::vmult(BlockVector &dst, const BlockVector &src) const
  {
    Vector mu = A.layout().make_vector();
    A.potential(mu, src.block(0));
    const Array loads = slopes(mu, owned(src.block(1)).array() / effects);
    for (const Cell &cell : cells)
      A.layout().by_cell(mu).col(cell.number) -= cell.lifts * Eigen::VectorXd(loads(cell.faces));
    A.vmult(dst.block(0), src.block(0), mu, shift);
    owned(dst.block(1)) = loads;
  }

  void
  ClampedEdges::find_moments(BlockVector &x) const
  {
    Vector mu = A.layout().make_vector();
    A.potential(mu, x.block(0));
    const Array own = slopes(mu, Array::Zero(faces.size())) - owned(x.block(1)).array();
    const std::vector<double> all =
      A.layout().ranks.all_gather(std::vector<double>(own.begin(), own.end()));
    parallel_for(faces.size(), [&](const unsigned int f) {
      x.block(1).local_element(f) =
        moment_over_root * effects[f] *
        (diagonal[f] * own[f] -
         (kernel(f) * Eigen::Map<const Array>(all.data(), all.size())).sum());
    });
  }
} // namespace lbrfd
