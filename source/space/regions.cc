#include <lbrfd/model/features.h>
#include <lbrfd/space/regions.h>

namespace lbrfd
{
  Regions::Regions(const Field &field)
    : switches(switches_in_space(field))
  {
  }

  Array
  Regions::operator()(const Arguments &arguments, const std::size_t n_points) const
  {
    Assert(are_several(), dealii::ExcMessage("There is nothing to tell apart."));
    Eigen::ArrayXXd states(n_points, switches.members().size());
    switches.evaluate(arguments, n_points, states.data());

    // The states are integers, or NaN in a branch that is not taken. With these
    // weights no two of their sums agree.
    Array labels = Array::Zero(n_points);
    for (Eigen::Index s = 0; s < states.cols(); ++s)
      labels += std::sqrt(M_PI + s) * states.col(s).isFinite().select(states.col(s), 0.5);
    return labels;
  }

} // namespace lbrfd
