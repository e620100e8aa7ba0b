#include <lbrfd/equations/load.h>
#include <lbrfd/exceptions.h>
#include <lbrfd/model/features.h>

#include <sstream>

namespace lbrfd
{
  namespace
  {
    /// Of a function of t alone.
    double
    finite_value(const Field &function, const double t)
    {
      Arguments arguments;
      arguments[Variable::t].uniform = t;
      const double value             = function.value(arguments);
      if (!std::isfinite(value))
        {
          std::ostringstream message;
          message << function.origin() << ": the value is not finite at t = " << t;
          throw RunError(message.str());
        }
      return value;
    }
  } // namespace

  Load::Load(CellLayout layout)
    : layout(std::move(layout))
  {
  }

  void
  Load::add(const SeparatedField &field, const Functional &functional)
  {
    for (const auto &[in_time, in_space] : field.products)
      functional(products.emplace_back(in_time, layout.make_vector()).second, *in_space, 0);
    if (field.rest)
      add(
        [rest = field.rest, functional](Vector &dst, const double t) { functional(dst, *rest, t); },
        field.rest->depends_on(Variable::t));
  }

  void
  Load::add(const Term &term, const bool depends_on_time)
  {
    if (depends_on_time)
      terms.push_back(term);
    else
      term(products.emplace_back(nullptr, layout.make_vector()).second, 0);
  }

  void
  Load::add_to(Vector &dst, const double t, const double factor) const
  {
    for (const auto &[in_time, vector] : products)
      owned(dst) += factor * (in_time ? finite_value(*in_time, t) : 1) * owned(vector);

    if (terms.empty())
      return;
    if (t != latest_time)
      {
        latest_time = std::numeric_limits<double>::quiet_NaN();
        latest_sum  = layout.make_vector();
        for (const Term &term : terms)
          term(latest_sum, t);
        latest_time = t;
      }
    owned(dst) += factor * owned(latest_sum);
  }

  Array
  finite_values(const FaceValues &face, const Field &field, const double t)
  {
    Array values = face.evaluate(field, face.arguments(t));
    require_finite(field, values, face.arguments(t), face.coordinates.cols());
    return values;
  }

  void
  add_forcing(Load &load, const SystemOnMesh &setting, const unsigned int equation)
  {
    SeparatedField source = setting.system.equations[equation].forcing;

    // Cutting cells along the jumps is dear, so a part that is integrated anew at each time gets that only on request.
    load.add({{}, std::exchange(source.rest, nullptr)},
             [&setting](Vector &dst, const Field &f, const double t) {
               setting.discretization->add_integrals(dst, f, t);
             });
    load.add(source, [&setting](Vector &dst, const Field &f, const double t) {
      const unsigned int kinds = may_jump(f) && data_in(f).empty() ? rough::jump | rough::kink : 0;
      setting.discretization->for_each_batch(
        t, [&](const Batch &batch) { batch.add_integrals(dst, batch.integrand(f, kinds)); });
    });

    const std::vector<LoadedPoint> &points = setting.model.point_loads.points;
    for (std::size_t p = 0; p < points.size() && equation == setting.system.fields[0].balance; ++p)
      load.add(
        [&setting, p, force = points[p].force](Vector &dst, const double t) {
          setting.loaded_points.add_transposed(dst, p, finite_value(*force, t));
        },
        points[p].force->depends_on(Variable::t));
  }
} // namespace lbrfd
