#include <lbrfd/model/opaque_field.h>

#include <cmath>
#include <stdexcept>

namespace lbrfd
{
  namespace
  {
    /// By dimension. With four points across each, 2D and 3D get a million or two, which take a moment.
    constexpr std::array<double, 3> pieces_across    = {4096, 256, 32};
    constexpr unsigned int          degree_of_pieces = 3;

    /// Data that are 0, and only cut the domain.
    class EvenPieces : public DataSet
    {
    public:
      explicit EvenPieces(const Extent &domain)
      {
        degree        = degree_of_pieces;
        double volume = 1;
        for (unsigned int d = 0; d < domain.dimension; ++d)
          volume *= domain.length(d);
        size = std::pow(volume, 1. / domain.dimension) / pieces_across.at(domain.dimension - 1);
      }

      double
      value(const Place &) const override
      {
        return 0;
      }

      double
      slope(const Place &, unsigned int) const override
      {
        return 0;
      }

      bool
      covers(const Place &) const override
      {
        return true;
      }

      std::vector<double>
      breaks(const Bounds &box, const unsigned int d) const override
      {
        const double        length = box.upper[d] - box.lower[d];
        const long          n      = std::lround(length / size);
        std::vector<double> inner;
        for (long i = 1; i < n; ++i)
          inner.push_back(box.lower[d] + length * double(i) / double(n));
        return inner;
      }

    private:
      double size;
    };

    class OpaqueField : public ListingField, public std::enable_shared_from_this<OpaqueField>
    {
    public:
      OpaqueField(BatchFunction function,
                  Variables     variables,
                  const Extent &domain,
                  std::string   name)
        : ListingField(variables, {std::make_shared<EvenPieces>(domain)})
        , in_order(std::move(variables))
        , function(std::move(function))
        , name(std::move(name))
      {
      }

      void
      evaluate(const Arguments  &arguments,
               const std::size_t n_points,
               double           *values) const override
      {
        std::vector<Argument> columns;
        for (const Variable variable : in_order)
          columns.push_back(arguments[variable]);
        function(columns, n_points, values);
      }

      bool
      is_zero() const override
      {
        return false;
      }

      FieldPointer
      derivative(Variable) const override
      {
        throw std::logic_error(name + " has no derivatives");
      }

      SeparatedField
      separate() const override
      {
        return {{}, shared_from_this()};
      }

      std::string
      origin() const override
      {
        return name;
      }

    private:
      const Variables     in_order;
      const BatchFunction function;
      const std::string   name;
    };
  } // namespace

  FieldPointer
  make_opaque_field(BatchFunction function,
                    Variables     variables,
                    const Extent &domain,
                    std::string   origin)
  {
    return std::make_shared<OpaqueField>(
      std::move(function), std::move(variables), domain, std::move(origin));
  }
} // namespace lbrfd
