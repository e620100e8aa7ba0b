// A quarter of the tube 1 < r < 2, 0 < z < 1. Options for gmsh -setnumber:
DefineConstant[hexes = 0];

Point(1) = {1, 0, 0, 1};
side[] = Extrude {1, 0, 0} { Point{1}; Layers{1}; };
If (hexes)
  face[] = Extrude {0, 0, 1} { Curve{side[1]}; Layers{1}; Recombine; };
  made[] = Extrude {{0, 0, 1}, {0, 0, 0}, Pi / 2} { Surface{face[1]}; Layers{3}; Recombine; };
Else
  face[] = Extrude {0, 0, 1} { Curve{side[1]}; };
  made[] = Extrude {{0, 0, 1}, {0, 0, 0}, Pi / 2} { Surface{face[1]}; };
EndIf
Physical Volume("solid", 1) = {made[1]};
