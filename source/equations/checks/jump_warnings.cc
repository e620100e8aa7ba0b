#include <lbrfd/equations/checks/checks.h>
#include <lbrfd/space/finding.h>
#include <lbrfd/space/regions.h>

namespace lbrfd
{
  namespace
  {
    /// A coefficient jumps if so many bisections leave it changing by more than this factor.
    constexpr unsigned int n_bisections = 30;
    constexpr double       least_jump   = 1.1;

    /// Where the field jumps between its least and its greatest value on one cell, if it does.
    std::optional<Finding>
    jump_within(const Field &field, const Batch &cell, const unsigned int dim)
    {
      const Array  values = cell.evaluate(field).abs();
      Eigen::Index a = 0, b = 0;
      double       low = values.minCoeff(&a), high = values.maxCoeff(&b);
      Arguments    middle = cell.arguments;
      double       from = 0, to = 1;
      for (unsigned int i = 0; i < n_bisections && high > least_jump * low; ++i)
        {
          const double share = (from + to) / 2;
          for (unsigned int d = 0; d < dim; ++d)
            {
              const Argument &x                 = cell.arguments[component(Variable::x, d)];
              middle[component(Variable::x, d)] = {nullptr, x[a] + share * (x[b] - x[a])};
            }
          const double value = std::abs(field.value(middle));
          if (value - low < high - value)
            std::tie(from, low) = std::pair(share, value);
          else
            std::tie(to, high) = std::pair(share, value);
        }
      // A field that only rises from 0 has all but vanished by now.
      if (!(high > least_jump * low && high - low > (least_jump - 1) * (values[b] - values[a])))
        return {};
      return Finding{high - low, describe_point(middle, 0, dim)};
    }

    std::string
    describe_jump(const Field &field, const std::string &place)
    {
      return field.origin() + ": the value jumps inside a cell " + place +
             ", so the error falls only in proportion to the cells' size. Use a mesh whose faces "
             "lie on the jump.";
    }

    void
    warn_of_jumps_in_cells(const SystemOnMesh &setting, std::vector<std::string> &warnings)
    {
      const Discretization &discretization = *setting.discretization;
      for (const FieldPointer &field : setting.system.coefficients)
        {
          const auto look = [&](const Batch &batch) {
            std::vector<Array> means;
            for (const ModelField &unknown : setting.model.fields)
              means.push_back(batch.cell_means(batch.evaluate(*unknown.initial_value)));
            std::optional<Finding> found;
            for (unsigned int c = 0; c < batch.n_cells && !found; ++c)
              {
                Batch cell(discretization, batch.first_cell + c, 1, 0);
                for (unsigned int other = 0; other < means.size(); ++other)
                  cell.arguments[value_of_field(other)].uniform = means[other][c];
                found = jump_within(*field, cell, discretization.space->dimension);
              }
            return found;
          };
          if (const auto place =
                depends_on_space(*field) ? search(discretization, 0, look) : std::nullopt)
            warnings.push_back(describe_jump(*field, "at " + *place));
        }
    }

    /// The first point that lies in another region than the one before it in its cell or face.
    std::optional<Finding>
    find_jump(const Array       &labels,
              const Eigen::Index points_per_cell,
              const Arguments   &arguments,
              const unsigned int dim)
    {
      for (Eigen::Index p = 1; p < labels.size(); ++p)
        if (p % points_per_cell > 0 && labels[p] != labels[p - 1])
          return Finding{1, "near " + describe_point(arguments, p, dim)};
      return {};
    }

    /// Cells are cut along the jumps only for the parts a(t) b(x) of a source that read no data.
    std::vector<FieldPointer>
    uncut_terms(const SystemOnMesh &setting)
    {
      std::vector<FieldPointer> terms;
      for (const System::Equation &equation : setting.system.equations)
        {
          for (const Law &source : equation.sources)
            terms.push_back(source.function);
          if (equation.forcing.rest)
            terms.push_back(equation.forcing.rest);
          for (const SeparatedField::Product &product : equation.forcing.products)
            if (!data_in(*product.in_space).empty())
              terms.push_back(product.in_space);
        }
      return terms;
    }

    void
    warn_of_jumps_in_terms(const SystemOnMesh &setting, std::vector<std::string> &warnings)
    {
      const Discretization &discretization = *setting.discretization;
      const unsigned int    dim            = discretization.space->dimension;
      for (const FieldPointer &term : uncut_terms(setting))
        {
          const Regions regions(*term);
          const auto    look = [&](const Batch &batch) {
            const std::size_t n = batch.weights().size();
            return find_jump(regions(batch.arguments, n), n / batch.n_cells, batch.arguments, dim);
          };
          if (const auto place =
                regions.are_several() ? search(discretization, 0, look) : std::nullopt)
            warnings.push_back(describe_jump(*term, *place));
        }
    }

    void
    warn_of_jumps_in_faces(const SystemOnMesh &setting, std::vector<std::string> &warnings)
    {
      const Discretization &discretization = *setting.discretization;
      const unsigned int    dim            = discretization.space->dimension;
      for (unsigned int part = 0; part < setting.parts.size(); ++part)
        for (const BoundaryCondition *boundary : setting.parts[part])
          for (const FieldPointer &datum : boundary->data)
            if (const Regions regions(*datum); regions.are_several())
              {
                std::optional<Finding> found;
                for (const FaceValues &face : discretization.boundary_faces)
                  if (!found && setting.part(face) == part)
                    {
                      const std::size_t n = face.weights.size();
                      found = find_jump(regions(face.arguments(), n), n, face.arguments(), dim);
                    }
                if (const auto place = heaviest(found, discretization.layout.ranks))
                  warnings.push_back(describe_jump(*datum, *place));
              }
    }
  } // namespace

  std::vector<std::string>
  warnings_of_jumps(const SystemOnMesh &setting)
  {
    std::vector<std::string> warnings;
    // A mesh that is fitted to the data has dealt with them.
    if (setting.discretization->scrutiny.kinds != 0)
      return warnings;
    warn_of_jumps_in_cells(setting, warnings);
    warn_of_jumps_in_terms(setting, warnings);
    warn_of_jumps_in_faces(setting, warnings);
    return warnings;
  }
} // namespace lbrfd
