// The unit square, unstructured. Options for gmsh -setnumber:
DefineConstant[quads = 0, clockwise = 0, groups = 1, extras = 0, height = 0];

size = quads ? 0.18 : 0.27;
Point(1) = {0, 0, height, size};
Point(2) = {1, 0, height, size};
Point(3) = {1, 1, height, 0.8 * size};
Point(4) = {0, 1, height, size};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 1};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};

// A line of edges in the interior.
Point(5) = {0.3, 0.4, height, size};
Point(6) = {0.6, 0.55, height, size};
Line(5) = {5, 6};
Line{5} In Surface{1};

If (quads)
  Recombine Surface{1};
EndIf
If (clockwise)
  ReverseMesh Surface{1};
EndIf
If (groups)
  Physical Curve("left", 11) = {4};
  Physical Curve("right", 12) = {2};
  Physical Curve("bottom", 13) = {1};
  Physical Curve("top", 14) = {3};
  Physical Surface("plate", 11) = {1};
EndIf
If (extras)
  Point(7) = {2, 2, 1};
  Physical Point("stray", 21) = {7};
  Physical Curve("weld", 22) = {5};
  Physical Curve("Outer Wall", 23) = {-2, 3};
  Physical Surface("steel", 24) = {1};
EndIf
