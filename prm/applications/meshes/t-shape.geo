// The T shape of PFHub benchmark 1c, in squares of side 4. Mesh it with: gmsh -2 t-shape.geo
Point(1) = {0, 100, 0};
edge() = Extrude{20, 0, 0}{Point{1}; Layers{5};};
stem() = Extrude{0, -100, 0}{Curve{edge(1)}; Layers{25}; Recombine;};
middle() = Extrude{0, 20, 0}{Curve{edge(1)}; Layers{5}; Recombine;};
right() = Extrude{40, 0, 0}{Curve{Abs(middle(2))}; Layers{10}; Recombine;};
left() = Extrude{-40, 0, 0}{Curve{Abs(middle(3))}; Layers{10}; Recombine;};
Physical Surface("T") = {stem(1), middle(1), right(1), left(1)};
