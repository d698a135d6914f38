// A plane section through a carotid bifurcation, in millimetres. Mesh it with: gmsh -2 bifurcation.geo
DefineConstant[angle = 25];   // of each branch, in degrees
c = Cos(angle * Pi / 180);
s = Sin(angle * Pi / 180);

radius = 3;                  // of the common artery
width[] = {4.4, 3.6};        // of the internal and the external branch
length = 28;
bend = 6;                    // The shear at a sharp corner has no bound, so the outer walls and the apex are rounded.
apex = 0.7;
size = 0.5;

x = ((width[0] + width[1]) / 2 + apex - radius * c) / s;
y = (width[1] - width[0]) / (2 * c);
Point(1) = {x, y, 0, size};
For k In {0:1}
  side = 1 - 2 * k;
  n = 10 * (k + 1);
  t = bend * s / (1 + c);
  Point(n) = {-15, side * radius, 0, size};
  Point(n + 1) = {-t, side * radius, 0, size};
  Point(n + 2) = {t * c, side * (radius + t * s), 0, size};
  Point(n + 3) = {length * c, side * (radius + length * s), 0, size};
  Point(n + 4) = {length * c + width[k] * s, side * (radius + length * s - width[k] * c), 0, size};
  Point(n + 5) = {x - apex * s, y + side * apex * c, 0, size / 6};
  Point(n + 6) = {-t, side * (radius + bend), 0, size};
  Line(n) = {n, n + 1};
  Circle(n + 1) = {n + 1, n + 6, n + 2};
  Line(n + 2) = {n + 2, n + 3};
  Line(n + 3) = {n + 3, n + 4};
  Line(n + 4) = {n + 4, n + 5};
EndFor
Line(1) = {10, 20};
Circle(2) = {25, 1, 15};
Curve Loop(1) = {1, 20:24, 2, -14:-10};
Plane Surface(1) = {1};

Physical Curve("inlet") = {1};
Physical Curve("internal") = {13};
Physical Curve("external") = {23};
Physical Curve("wall") = {2, 10, 11, 12, 14, 20, 21, 22, 24};
Physical Surface("blood") = {1};
Mesh.ElementOrder = 2;
