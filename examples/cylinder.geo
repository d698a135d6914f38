// The channel and cylinder of Schäfer and Turek. Mesh it with: gmsh -2 cylinder.geo
far = 0.035;
near = 0.008;

Point(1) = {0, 0, 0, 0.7 * far};
Point(2) = {2.2, 0, 0, 1.3 * far};
Point(3) = {2.2, 0.41, 0, 1.3 * far};
Point(4) = {0, 0.41, 0, 0.7 * far};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 1};

Point(5) = {0.2, 0.2, 0};
Point(6) = {0.25, 0.2, 0, near};
Point(7) = {0.15, 0.2, 0, near};
Circle(5) = {6, 5, 7};
Circle(6) = {7, 5, 6};

Curve Loop(1) = {1:4};
Curve Loop(2) = {5, 6};
Plane Surface(1) = {1, 2};

// The case file uses these names. Without a group for the surface, Gmsh saves no cells.
Physical Curve("inlet") = {4};
Physical Curve("outlet") = {2};
Physical Curve("walls") = {1, 3};
Physical Curve("cylinder") = {5, 6};
Physical Surface("fluid") = {1};

// Curved cells, so that the cylinder is round.
Mesh.ElementOrder = 2;
