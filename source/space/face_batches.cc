#include <lbrfd/algebra/small_products.h>
#include <lbrfd/space/face_batches.h>

#include <map>

namespace lbrfd
{
  namespace
  {
    /// A dozen arrays of so many points fit the first cache, but the products want some faces.
    constexpr std::size_t points_per_face_batch = 512, least_faces = 8;

    /// A component of the normal below this share of the largest is round-off.
    constexpr double normal_round_off = 1e-13;

    /// The results of so many batches are held at once.
    constexpr std::size_t batches_per_round = 32;

    FaceBatch
    join_faces(const std::vector<FaceValues> &faces)
    {
      const auto stacked = [&](const auto &part) {
        const Eigen::Index n = faces[0].weights.size();
        Matrix             all(n * faces.size(), part(faces[0]).cols());
        for (std::size_t f = 0; f < faces.size(); ++f)
          all.middleRows(f * n, n) = part(faces[f]);
        return all;
      };

      FaceBatch batch;
      batch.coordinates = stacked(std::mem_fn(&FaceValues::coordinates));
      batch.normals     = stacked(std::mem_fn(&FaceValues::normals));
      batch.weights     = stacked(std::mem_fn(&FaceValues::weights));
      batch.thicknesses = stacked(std::mem_fn(&FaceValues::thicknesses));
      batch.period      = faces[0].period;
      for (const FaceValues &face : faces)
        batch.sizes.push_back(face.h);
      for (unsigned int s = 0; s < 2; ++s)
        {
          FaceBatch::Side &side = batch.sides[s];
          side.basis            = faces[0].sides[s].basis;
          for (const FaceValues &face : faces)
            side.cells.push_back(face.sides[s].cell);
          const Eigen::ArrayXXd normals =
            stacked([&](const FaceValues &face) { return face.unit_normals[s]; });
          for (unsigned int e = 0; e < normals.cols(); ++e)
            if ((normals.col(e).abs() > normal_round_off * normals.abs().rowwise().maxCoeff())
                  .any())
              side.unit_normal.emplace_back(e, normals.col(e));
        }
      return batch;
    }

    Array
    times_table(const Matrix &table, const Matrix &unknowns)
    {
      Array values(table.rows() * unknowns.cols());
      multiply(values.data(), table, unknowns.data(), unknowns.cols());
      return values;
    }
  } // namespace

  Matrix
  FaceBatch::Side::gather(const CellLayout &layout, const Vector &u) const
  {
    const auto all = layout.by_cell(u);
    Matrix     unknowns(all.rows(), cells.size());
    for (std::size_t f = 0; f < cells.size(); ++f)
      unknowns.col(f) = all.col(cells[f]);
    return unknowns;
  }

  Array
  FaceBatch::Side::values(const Matrix &unknowns) const
  {
    return times_table(basis->values, unknowns);
  }

  Array
  FaceBatch::Side::normal_derivatives(const Matrix &unknowns) const
  {
    Array sum = Array::Zero(basis->values.rows() * unknowns.cols());
    for (const auto &[e, component] : unit_normal)
      sum += component * times_table(basis->gradients[e], unknowns);
    return sum;
  }

  Matrix
  FaceBatch::Side::test(const Array &a) const
  {
    return basis->values.transpose() *
           Eigen::Map<const Matrix>(a.data(), basis->values.rows(), cells.size());
  }

  Matrix
  FaceBatch::Side::test(const Array &a, const Array &b) const
  {
    const auto by_face = [&](const Array &values) {
      return Eigen::Map<const Matrix>(values.data(), basis->values.rows(), cells.size());
    };
    Matrix sums = test(a);
    for (const auto &[e, component] : unit_normal)
      sums.noalias() += basis->gradients[e].transpose() * by_face(component * b);
    return sums;
  }

  std::vector<FaceBatch>
  make_face_batches(const FunctionSpace &space)
  {
    // Periodic faces are alike only if they lead the same way.
    using Kind = std::pair<std::array<std::uint64_t, 2>, std::array<long, 3>>;
    std::map<Kind, std::vector<FaceValues>> waiting;
    std::vector<FaceBatch>                  batches;

    Workers workers;
    workers.face = [&](const FaceValues &face, Results &results) {
      Kind         kind{face.placements, {}};
      const double length = std::hypot(face.period[0], face.period[1], face.period[2]);
      for (unsigned int d = 0; d < 3 && length > 0; ++d)
        kind.second[d] = std::lround(face.period[d] / length);
      results.defer([&, kind, face] {
        std::vector<FaceValues> &faces = waiting[kind];
        faces.push_back(face);
        if (faces.size() >= std::max(least_faces, points_per_face_batch / face.weights.size()))
          batches.push_back(join_faces(std::exchange(faces, {})));
      });
    };
    space.loop(workers);
    for (const auto &[kind, faces] : waiting)
      if (!faces.empty())
        batches.push_back(join_faces(faces));
    return batches;
  }

  void
  add_face_integrals(Vector                                                  &dst,
                     const CellLayout                                        &layout,
                     const std::vector<FaceBatch>                            &batches,
                     const std::function<std::array<Matrix, 2>(std::size_t)> &work)
  {
    auto                               rows    = layout.by_cell(dst);
    const unsigned int                 n_owned = layout.n_owned_cells();
    std::vector<std::array<Matrix, 2>> results(n_threads() == 1 ? 1 : batches_per_round);
    for (std::size_t first = 0; first < batches.size(); first += results.size())
      {
        const std::size_t size = std::min(results.size(), batches.size() - first);
        parallel_for(size, [&](const std::size_t b) { results[b] = work(first + b); });
        for (std::size_t b = 0; b < size; ++b)
          for (unsigned int s = 0; s < 2; ++s)
            for (Eigen::Index f = 0; f < results[b][s].cols(); ++f)
              if (const unsigned int cell = batches[first + b].sides[s].cells[f]; cell < n_owned)
                rows.col(cell) += results[b][s].col(f);
      }
  }
} // namespace lbrfd
