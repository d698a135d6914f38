// Half a section through the fluid round a sphere of radius 1. Mesh it with: gmsh -2 sphere.geo
DefineConstant[far = 5000];   // a wall this many radii away adds about 2/far to the drag

Point(1) = {0, 0, 0};
Point(2) = {-far, 0, 0};
Point(3) = {-1, 0, 0};
Point(4) = {1, 0, 0};
Point(5) = {far, 0, 0};
Line(1) = {3, 2};
Circle(2) = {4, 1, 3};
Line(3) = {4, 5};
Circle(4) = {5, 1, 2};
Curve Loop(1) = {3, 4, -1, -2};
Plane Surface(1) = {1};
Physical Curve("sphere") = {2};
Physical Curve("far") = {4};
Physical Surface("fluid") = {1};

Transfinite Curve{1, 3} = 45 Using Progression 1.25;
Transfinite Curve{2, 4} = 17;
Transfinite Surface{1};
Recombine Surface{1};
Mesh.ElementOrder = 2;
