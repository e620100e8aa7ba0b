#include <lbrfd/mesh/simplex_element.h>

#include <deal.II/base/polynomial.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/base/scalar_polynomials_base.h>
#include <deal.II/lac/full_matrix.h>

namespace lbrfd
{
  using namespace dealii;

  namespace
  {
    /// A value with its first two derivatives.
    template <int dim>
    struct Jet
    {
      double         value    = 0;
      Tensor<1, dim> gradient = {};
      Tensor<2, dim> hessian  = {};

      Jet
      operator+(const Jet &b) const
      {
        return {value + b.value, gradient + b.gradient, hessian + b.hessian};
      }

      Jet
      operator*(const double b) const
      {
        return {value * b, gradient * b, hessian * b};
      }

      Jet
      operator*(const Jet &b) const
      {
        const Tensor<2, dim> mixed = outer_product(gradient, b.gradient);
        return {value * b.value,
                gradient * b.value + value * b.gradient,
                hessian * b.value + mixed + transpose(mixed) + value * b.hessian};
      }
    };

    /// s^n P_n^(a,0)(x / s), a polynomial in x and s, by Jacobi's recurrence.
    template <int dim>
    Jet<dim>
    homogeneous_jacobi(const unsigned int n, const double a, const Jet<dim> &x, const Jet<dim> &s)
    {
      Jet<dim> previous{1}, current = x * (a / 2 + 1) + s * (a / 2);
      for (unsigned int m = 2; m <= n; ++m)
        {
          const double   c    = 2 * m + a;
          const Jet<dim> next = (x * (c * (c - 2)) + s * (a * a)) * current * (c - 1) +
                                s * s * previous * (-2 * (m + a - 1) * (m - 1) * c);
          previous = std::exchange(current, next * (1 / (2 * m * (m + a) * (c - 2))));
        }
      return n == 0 ? previous : current;
    }

    /// The exponents of the monomials up to a total degree, the constant first.
    template <int dim>
    std::vector<std::array<unsigned int, 3>>
    exponents(const unsigned int degree)
    {
      std::vector<std::array<unsigned int, 3>> all;
      for (unsigned int k = 0; k <= (dim > 2 ? degree : 0); ++k)
        for (unsigned int j = 0; j + k <= (dim > 1 ? degree : 0); ++j)
          for (unsigned int i = 0; i + j + k <= degree; ++i)
            all.push_back({i, j, k});
      return all;
    }

    template <int dim>
    std::vector<Point<dim>>
    equally_spaced_points(const unsigned int degree)
    {
      std::vector<Point<dim>> points;
      for (const auto &exponent : exponents<dim>(degree))
        {
          Point<dim> &point = points.emplace_back();
          for (unsigned int d = 0; d < dim; ++d)
            point[d] = double(exponent[d]) / degree;
        }
      return points;
    }

    template <int dim>
    class SimplexPolynomials : public ScalarPolynomialsBase<dim>
    {
    public:
      SimplexPolynomials(const unsigned int degree, const bool lagrange)
        : ScalarPolynomialsBase<dim>(degree, exponents<dim>(degree).size())
        , orders(exponents<dim>(degree))
      {
        if (!lagrange)
          return;
        const std::vector<Point<dim>> points = equally_spaced_points<dim>(degree);
        combination.reinit(this->n(), this->n());
        for (unsigned int i = 0; i < this->n(); ++i)
          for (unsigned int j = 0; j < this->n(); ++j)
            combination(i, j) = dubiner(i, points[j]).value;
        combination.gauss_jordan();
      }

      void
      evaluate(const Point<dim>            &point,
               std::vector<double>         &values,
               std::vector<Tensor<1, dim>> &gradients,
               std::vector<Tensor<2, dim>> &hessians,
               std::vector<Tensor<3, dim>> &third_derivatives,
               std::vector<Tensor<4, dim>> &fourth_derivatives) const override
      {
        if (!third_derivatives.empty() || !fourth_derivatives.empty())
          refuse();
        const std::vector<Jet<dim>> all = jets(point);
        for (unsigned int i = 0; i < values.size(); ++i)
          values[i] = all[i].value;
        for (unsigned int i = 0; i < gradients.size(); ++i)
          gradients[i] = all[i].gradient;
        for (unsigned int i = 0; i < hessians.size(); ++i)
          hessians[i] = all[i].hessian;
      }

      double
      compute_value(const unsigned int i, const Point<dim> &point) const override
      {
        return jet(i, point).value;
      }

      Tensor<1, dim>
      compute_1st_derivative(const unsigned int i, const Point<dim> &point) const override
      {
        return jet(i, point).gradient;
      }

      Tensor<2, dim>
      compute_2nd_derivative(const unsigned int i, const Point<dim> &point) const override
      {
        return jet(i, point).hessian;
      }

      Tensor<3, dim>
      compute_3rd_derivative(unsigned int, const Point<dim> &) const override
      {
        refuse();
      }

      Tensor<4, dim>
      compute_4th_derivative(unsigned int, const Point<dim> &) const override
      {
        refuse();
      }

      Tensor<1, dim>
      compute_grad(const unsigned int i, const Point<dim> &point) const override
      {
        return jet(i, point).gradient;
      }

      Tensor<2, dim>
      compute_grad_grad(const unsigned int i, const Point<dim> &point) const override
      {
        return jet(i, point).hessian;
      }

      std::unique_ptr<ScalarPolynomialsBase<dim>>
      clone() const override
      {
        return std::make_unique<SimplexPolynomials>(*this);
      }

      std::string
      name() const override
      {
        return "SimplexPolynomials";
      }

    private:
      [[noreturn]] static void
      refuse()
      {
        throw ExcMessage("SimplexElement has derivatives up to the second only.");
      }

      /// A product of Jacobi polynomials in the collapsed coordinates, with the norm 1.
      Jet<dim>
      dubiner(const unsigned int i, const Point<dim> &point) const
      {
        const auto coordinate = [&](const unsigned int d) {
          return Jet<dim>{point[d], Point<dim>::unit_vector(d)};
        };
        Jet<dim>     product{1};
        unsigned int lower_orders = 0;
        for (unsigned int d = 0; d < dim; ++d)
          {
            Jet<dim> width{1};
            for (unsigned int e = d + 1; e < dim; ++e)
              width = width + coordinate(e) * -1;
            product = product *
                      homogeneous_jacobi(
                        orders[i][d], 2 * lower_orders + d, coordinate(d) * 2 + width * -1, width);
            lower_orders += orders[i][d];
            product = product * std::sqrt(2 * lower_orders + d + 1);
          }
        return product;
      }

      std::vector<Jet<dim>>
      jets(const Point<dim> &point) const
      {
        std::vector<Jet<dim>> orthonormal(this->n()), combined(this->n());
        for (unsigned int j = 0; j < this->n(); ++j)
          orthonormal[j] = dubiner(j, point);
        for (unsigned int i = 0; i < combination.m(); ++i)
          for (unsigned int j = 0; j < this->n(); ++j)
            combined[i] = combined[i] + orthonormal[j] * combination(i, j);
        return combination.empty() ? orthonormal : combined;
      }

      Jet<dim>
      jet(const unsigned int i, const Point<dim> &point) const
      {
        return combination.empty() ? dubiner(i, point) : jets(point)[i];
      }

      std::vector<std::array<unsigned int, 3>> orders;

      /// The inverse Vandermonde matrix of a Lagrange basis; else empty.
      FullMatrix<double> combination;
    };

    template <int dim>
    FiniteElementData<dim>
    element_data(const unsigned int degree)
    {
      std::vector<unsigned int> n_per_object(dim + 1, 0);
      n_per_object[dim] = exponents<dim>(degree).size();
      return {
        n_per_object, ReferenceCells::get_simplex<dim>(), 1, degree, FiniteElementData<dim>::L2};
    }

    /// Gauss's rule on (0, 1) for the weight (1 - x)^a.
    Quadrature<1>
    gauss_jacobi(const unsigned int n, const int a)
    {
      std::vector<Point<1>> points;
      std::vector<double>   weights;
      for (const long double x : Polynomials::jacobi_polynomial_roots<long double>(n, a, 0))
        {
          const long double slope =
            (n + a + 1) * Polynomials::jacobi_polynomial_value(n - 1, a + 1, 1, x);
          points.emplace_back(x);
          weights.push_back(1 / (x * (1 - x) * slope * slope));
        }
      return {points, weights};
    }
  } // namespace

  template <int dim>
  SimplexElement<dim>::SimplexElement(const unsigned int degree, const Basis basis)
    : FE_Poly<dim>(
        SimplexPolynomials<dim>(degree, basis == Basis::lagrange),
        element_data<dim>(degree),
        std::vector<bool>(exponents<dim>(degree).size(), true),
        std::vector<ComponentMask>(exponents<dim>(degree).size(), ComponentMask(1, true)))
  {
    if (basis == Basis::lagrange)
      this->unit_support_points = equally_spaced_points<dim>(degree);
  }

  template <int dim>
  std::string
  SimplexElement<dim>::get_name() const
  {
    return "SimplexElement<" + std::to_string(dim) + ">(" + std::to_string(this->degree) +
           (this->has_support_points() ? ", lagrange)" : ")");
  }

  template <int dim>
  std::unique_ptr<FiniteElement<dim>>
  SimplexElement<dim>::clone() const
  {
    return std::make_unique<SimplexElement>(*this);
  }

  template <int dim>
  Quadrature<dim>
  gauss_rule(const unsigned int n, const bool simplex)
  {
    if constexpr (dim == 0)
      return QGauss<0>(1);
    else
      {
        if (!simplex || dim == 1)
          return QGauss<dim>(n);

        // Each slice at the height z is the simplex of one dimension less, shrunk by 1 - z.
        const Quadrature<dim - 1> slice   = gauss_rule<dim - 1>(n, true);
        const Quadrature<1>       heights = gauss_jacobi(n, dim - 1);
        std::vector<Point<dim>>   points;
        std::vector<double>       weights;
        for (unsigned int j = 0; j < heights.size(); ++j)
          for (unsigned int i = 0; i < slice.size(); ++i)
            {
              Point<dim> &point = points.emplace_back();
              point[dim - 1]    = heights.point(j)[0];
              for (int d = 0; d < dim - 1; ++d)
                point[d] = (1 - point[dim - 1]) * slice.point(i)[d];
              weights.push_back(heights.weight(j) * slice.weight(i));
            }
        return {points, weights};
      }
  }

  std::vector<double>
  gauss_nodes(const unsigned int n, const bool simplex, const unsigned int direction)
  {
    const Quadrature<1> rule =
      simplex && direction > 0 ? gauss_jacobi(n, direction) : Quadrature<1>(QGauss<1>(n));
    std::vector<double> nodes;
    for (const Point<1> &point : rule.get_points())
      nodes.push_back(point[0]);
    return nodes;
  }

  template class SimplexElement<1>;
  template class SimplexElement<2>;
  template class SimplexElement<3>;
  template Quadrature<0>
  gauss_rule(unsigned int, bool);
  template Quadrature<1>
  gauss_rule(unsigned int, bool);
  template Quadrature<2>
  gauss_rule(unsigned int, bool);
  template Quadrature<3>
  gauss_rule(unsigned int, bool);
} // namespace lbrfd
