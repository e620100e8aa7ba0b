#include <lbrfd/model/features.h>
#include <lbrfd/space/regions.h>

namespace lbrfd
{
  namespace
  {
    /// A box is probed at so many even intervals in each direction.
    constexpr unsigned int intervals_of_probes = 4;

    /// The probes stay this far inside a box, so that a jump on its side is not seen.
    constexpr double inset_of_probes = 1e-9;

    /// A border is located to the first of these, with so many intervals at a time.
    constexpr double       accuracy_of_border  = 1e-12;
    constexpr unsigned int intervals_of_search = 16;

    /// A border along the axes takes one cut. Any other doubles its boxes at each level, until there
    /// are so many, which finds the area within it to 1e-3 of a square or better.
    constexpr unsigned int most_levels     = 12;
    constexpr std::size_t  most_open_boxes = 150;

    std::vector<double>
    even_points(const double from, const double to, const unsigned int n_intervals)
    {
      std::vector<double> points;
      for (unsigned int i = 0; i <= n_intervals; ++i)
        points.push_back(from + (to - from) * i / n_intervals);
      return points;
    }

    /// Where the label first changes in the direction d, on the line between these ends.
    double
    locate_border(const LabelsOnGrid &labels_on, Axes line, const unsigned int d)
    {
      while (line[d][1] - line[d][0] > accuracy_of_border)
        {
          line[d]             = even_points(line[d][0], line[d][1], intervals_of_search);
          const Array  labels = labels_on(line);
          unsigned int next   = 1;
          while (next < intervals_of_search && labels[next] == labels[0])
            ++next;
          line[d] = {line[d][next - 1], line[d][next]};
        }
      return line[d][0];
    }

    /// Where to cut a box across the direction d, if the labels on its probes change along that.
    std::optional<double>
    place_of_cut(const LabelsOnGrid &labels_on,
                 const Axes         &probes,
                 const Array        &labels,
                 const unsigned int  d)
    {
      constexpr Eigen::Index n         = intervals_of_probes + 1;
      const Eigen::Index     stride    = std::lround(std::pow(n, d));
      Eigen::ArrayXi         n_changes = Eigen::ArrayXi::Zero(n);
      for (Eigen::Index p = 0; p < labels.size(); ++p)
        if (const Eigen::Index i = p / stride % n; i > 0 && labels[p] != labels[p - stride])
          ++n_changes[i];

      Eigen::Index i    = 0;
      const int    most = n_changes.maxCoeff(&i);
      if (most == 0)
        return {};
      if (most < labels.size() / n)
        return probes[d][n / 2];

      // All lines of probes meet a border in the same interval, so it may be along the axes.
      Axes line;
      for (const std::vector<double> &axis : probes)
        line.push_back({axis[n / 2]});
      line[d] = {probes[d][i - 1], probes[d][i]};
      return locate_border(labels_on, line, d);
    }

    /// Whether a point of the grid lies inside the box, and has another label than this.
    bool
    hides_other_region(const UnitBox &box,
                       const double   label,
                       const Axes    &axes,
                       const Array   &labels)
    {
      for (Eigen::Index p = 0; p < labels.size(); ++p)
        {
          bool is_hidden = labels[p] != label;
          for (std::size_t d = 0, rest = p; is_hidden && d < axes.size(); rest /= axes[d++].size())
            {
              const double x = axes[d][rest % axes[d].size()];
              is_hidden      = box[d][0] < x && x < box[d][1];
            }
          if (is_hidden)
            return true;
        }
      return false;
    }

    /// Cuts each of the boxes across the direction d.
    void
    cut_all(std::vector<UnitBox> &boxes, const unsigned int d, const double place)
    {
      for (std::size_t i = 0, end = boxes.size(); i < end; ++i)
        {
          UnitBox upper = boxes[i];
          upper[d][0] = boxes[i][d][1] = place;
          boxes.push_back(upper);
        }
    }

    /// One level of cuts, which leaves the box whole if it lies in one region.
    std::vector<UnitBox>
    parts_of(const UnitBox      &box,
             const LabelsOnGrid &labels_on,
             const Axes         &known_axes,
             const Array        &known)
    {
      const unsigned int dim = known_axes.size();
      Axes               probes;
      for (unsigned int d = 0; d < dim; ++d)
        {
          const double inset = std::min(inset_of_probes, (box[d][1] - box[d][0]) / 4);
          probes.push_back(even_points(box[d][0] + inset, box[d][1] - inset, intervals_of_probes));
        }
      const Array labels = labels_on(probes);

      std::vector<UnitBox> parts{box};
      for (unsigned int d = 0; d < dim; ++d)
        if (const std::optional<double> place = place_of_cut(labels_on, probes, labels, d))
          cut_all(parts, d, *place);
      if (parts.size() == 1 && hides_other_region(box, labels[0], known_axes, known))
        for (unsigned int d = 0; d < dim; ++d)
          cut_all(parts, d, (box[d][0] + box[d][1]) / 2);
      return parts;
    }
  } // namespace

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

  std::vector<UnitBox>
  cut_into_regions(const LabelsOnGrid &labels_on, const Axes &known_axes, const Array &known)
  {
    std::vector<UnitBox> boxes, open{UnitBox{{{0, 1}, {0, 1}, {0, 1}}}};
    for (unsigned int level = 0; level < most_levels && open.size() <= most_open_boxes; ++level)
      for (const UnitBox &box : std::exchange(open, {}))
        if (const auto parts = parts_of(box, labels_on, known_axes, known); parts.size() == 1)
          boxes.push_back(box);
        else
          open.insert(open.end(), parts.begin(), parts.end());
    boxes.insert(boxes.end(), open.begin(), open.end());
    return boxes;
  }
} // namespace lbrfd
