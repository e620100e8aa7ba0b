// The square of PFHub benchmark 1b, in triangles.
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 200, 200};
Mesh.MeshSizeMin = 7;
Mesh.MeshSizeMax = 7;
Physical Surface("square") = {1};
