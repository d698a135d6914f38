// The unit disk. Mesh it with: gmsh -2 disk.geo
SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 1};
Physical Curve("wall") = {1};
Physical Surface("fluid") = {1};
Mesh.MeshSizeMax = 0.1;
Mesh.ElementOrder = 2;
