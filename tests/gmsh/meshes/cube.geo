// The unit cube, unstructured. Options for gmsh -setnumber:
DefineConstant[hexes = 0];

Point(1) = {0, 0, 0, 0.7};
Point(2) = {1, 0, 0, 0.7};
Point(3) = {1, 1, 0, 0.4};
Point(4) = {0, 1, 0, 0.7};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 1};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};
If (hexes)
  Recombine Surface{1};
  made[] = Extrude {0, 0, 1} { Surface{1}; Layers{2}; Recombine; };
Else
  made[] = Extrude {0, 0, 1} { Surface{1}; };
EndIf

Physical Surface("left", 11) = {made[5]};
Physical Surface("right", 12) = {made[3]};
Physical Surface("bottom", 13) = {made[2]};
Physical Surface("top", 14) = {made[4]};
Physical Surface("back", 15) = {1};
Physical Surface("front", 16) = {made[0]};
Physical Volume("solid", 1) = {made[1]};
