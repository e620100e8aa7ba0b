// The unit disc. Options for gmsh -setnumber:
DefineConstant[quads = 0];

SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 1};
Mesh.MeshSizeMin = 0.45;
Mesh.MeshSizeMax = 0.45;
Mesh.RecombineAll = quads;
Physical Curve("rim", 1) = {1};
Physical Surface("plate", 2) = {1};
