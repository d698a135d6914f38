// A section through a long beaker of radius 1, with air round it. Mesh it with: gmsh -2 beaker.geo
SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 1};
Disk(2) = {0, 0, 0, 3};
BooleanFragments{ Surface{1, 2}; Delete; }{}
Physical Surface("fluid") = {1};
Physical Surface("air") = {2};
Physical Curve("wall") = {Boundary{ Surface{1}; }};
Physical Curve("far") = {Abs(CombinedBoundary{ Surface{1, 2}; })};

Field[1] = MathEval;
Field[1].F = "0.04 + 0.35 * Abs(Sqrt(x * x + y * y) - 1)";
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.ElementOrder = 2;
