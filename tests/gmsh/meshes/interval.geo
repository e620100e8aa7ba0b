// The unit interval, graded, and drawn from right to left.
Point(1) = {0, 0, 0, 0.08};
Point(2) = {1, 0, 0, 0.2};
Line(1) = {2, 1};
Physical Point("left", 11) = {1};
Physical Point("right", 12) = {2};
Physical Curve("beam", 1) = {1};
