// gmsh -2 square.geo -format msh41 or msh22, with or without -bin; -order 2 for square-order-2.msh
Point(1) = {0, 0, 0, 2}; Point(2) = {1, 0, 0, 2}; Point(3) = {1, 1, 0, 2}; Point(4) = {0, 1, 0, 2};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};
Physical Curve("Lower Wall", 11) = {1};
Physical Curve(12) = {2};
Physical Surface(21) = {1};
