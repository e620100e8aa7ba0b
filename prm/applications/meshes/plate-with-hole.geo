// A 2 by 1 plate with a round hole. Mesh it with: gmsh -2 -order 2 plate-with-hole.geo
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 2, 1};
Disk(2) = {0.6, 0.5, 0, 0.2};
BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};

hole() = Curve In BoundingBox{0.3, 0.2, -1, 0.9, 0.8, 1};
rim() = Abs(Boundary{Surface{3};});
rim() -= hole();
Physical Curve("rim") = {rim()};
Physical Curve("hole") = {hole()};
Physical Surface("plate") = {3};

Mesh.MeshSizeMax = 0.12;
Mesh.MeshSizeFromCurvature = 16;
