// A plane section through a carotid bifurcation, in millimetres. Mesh it with: gmsh -2 bifurcation.geo
SetFactory("OpenCASCADE");
DefineConstant[angle = 25];   // of each branch, in degrees

turn = angle * Pi / 180;
Rectangle(1) = {-15, -3, 0, 15, 6};
Rectangle(2) = {0, -4.4, 0, 28, 4.4};
Rectangle(3) = {0, 0, 0, 28, 3.6};
Translate {0, 3, 0} { Surface{2}; }
Translate {0, -3, 0} { Surface{3}; }
Rotate {{0, 0, 1}, {0, 3, 0}, turn} { Surface{2}; }
Rotate {{0, 0, 1}, {0, -3, 0}, -turn} { Surface{3}; }
Disk(4) = {0, 0, 0, 2.9};
BooleanUnion{ Surface{1}; Delete; }{ Surface{2, 3, 4}; Delete; }

inlet() = Curve In BoundingBox{-16, -4, -1, -14, 4, 1};
internal() = Curve In BoundingBox{27 * Cos(turn), 0, -1, 40, 40, 1};
external() = Curve In BoundingBox{27 * Cos(turn), -40, -1, 40, 0, 1};
wall() = Abs(CombinedBoundary{ Surface{:}; });
wall() -= {inlet(), internal(), external()};
Physical Curve("inlet") = {inlet()};
Physical Curve("internal") = {internal()};
Physical Curve("external") = {external()};
Physical Curve("wall") = {wall()};
Physical Surface("blood") = {Surface{:}};
Mesh.MeshSizeMax = 0.5;
