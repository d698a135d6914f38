// An artery along z, in millimetres, whose diameter a smooth stenosis halves. Mesh it with: gmsh -3 artery.geo
radius = 1.5;
half = 3;

For i In {0:12}
  Point(i + 1) = {radius * (1 - 0.25 * (1 + Cos(Pi * (i - 6) / 6))), 0, half * (i - 6) / 6};
EndFor
Point(14) = {radius, 0, 15};
Point(15) = {0, 0, 15};
Point(16) = {0, 0, -6};
Point(17) = {radius, 0, -6};
Spline(1) = {1:13};
Line(2) = {13, 14};
Line(3) = {14, 15};
Line(4) = {15, 16};
Line(5) = {16, 17};
Line(6) = {17, 1};
Curve Loop(1) = {1:6};
Plane Surface(1) = {1};

// Four quarter turns. Each gives its end face, its volume, and the faces that the lines sweep, the axis left out.
face = 1;
inlet() = {};
outlet() = {};
wall() = {};
For quarter In {1:4}
  made() = Extrude {{0, 0, 1}, {0, 0, 0}, Pi / 2} { Surface{face}; };
  face = made(0);
  wall() += {made(2), made(3), made(6)};
  outlet() += made(4);
  inlet() += made(5);
EndFor
Physical Surface("inlet") = {inlet()};
Physical Surface("outlet") = {outlet()};
Physical Surface("wall") = {wall()};
Physical Volume("blood") = {1:4};

Field[1] = MathEval;
Field[1].F = "0.7 - 0.35 / (1 + (z - 1) * (z - 1) / 12)";
Background Field = 1;
Mesh.ElementOrder = 2;
Mesh.HighOrderOptimize = 2;
