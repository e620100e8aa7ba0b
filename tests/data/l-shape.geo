// (-1, 1)^2 less a quadrant, graded towards the re-entrant corner. Mesh it with: gmsh -2 l-shape.geo
coarse = 0.25;
Point(1) = {0, 0, 0, 0.002};
Point(2) = {1, 0, 0, coarse};
Point(3) = {1, 1, 0, coarse};
Point(4) = {-1, 1, 0, coarse};
Point(5) = {-1, -1, 0, coarse};
Point(6) = {0, -1, 0, coarse};
For i In {1:6}
  Line(i) = {i, i % 6 + 1};
EndFor
Curve Loop(1) = {1:6};
Plane Surface(1) = {1};
