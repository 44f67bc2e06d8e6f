// Tetrahedra, with no layers, round half of a spindle: a circular arc of chord 1 turned about the
// x axis. y = 0 is a plane of symmetry. `first_height` is the size of the cells at the wall.
SetFactory("OpenCASCADE");
DefineConstant[first_height = 0.025, thickness = 0.2, radius = 6];

Point(1) = {0, 0, 0};
Point(2) = {1, 0, 0};
Point(3) = {0.5, 0, thickness / 2 - (1 + thickness^2) / (4 * thickness)};
Circle(1) = {1, 3, 2};
Line(2) = {2, 1};
Curve Loop(1) = {1, 2};
Plane Surface(1) = {1};
body[] = Extrude {{1, 0, 0}, {0, 0, 0}, -Pi} { Surface{1}; };
Box(10) = {-radius, 0, -radius, 2 * radius + 1, radius, 2 * radius};
BooleanDifference(11) = { Volume{10}; Delete; }{ Volume{body[1]}; Delete; };

wall[] = Surface In BoundingBox {-1, -1, -1, 2, 1, 1};
symmetry[] = Surface In BoundingBox {-2 * radius, -0.01, -2 * radius, 2 * radius, 0.01, 2 * radius};
far[] = Surface{:};
far[] -= {wall[], symmetry[]};

Field[1] = Distance;
Field[1].SurfacesList = {wall[]};
Field[1].Sampling = 60;
Field[2] = MathEval;
Field[2].F = Sprintf("%g + 0.27 * F1", first_height);
Background Field = 2;
Mesh.MeshSizeExtendFromBoundary = 0;

Physical Surface("wall") = {wall[]};
Physical Surface("symmetry") = {symmetry[]};
Physical Surface("far") = {far[]};
Physical Volume("fluid") = {11};
