// NACA 4412, with layers of quadrilaterals that fan round its trailing edge, and triangles outside.
DefineConstant[first_height = 1e-3, growth = 1.25, size = 0.016, radius = 20];
Include "common.geo";

n = 160;
For i In {1:n}
  x = (1 + Cos(2 * Pi * (i - 1) / n)) / 2;
  Call Naca;
  y *= (i <= n / 2) ? 1 : -1;
  bend = 0.04 / ((x < 0.4) ? 0.4 : 0.6)^2;
  slope = Atan(2 * bend * (0.4 - x));
  Point(i) = {x - y * Sin(slope), 0.04 - bend * (x - 0.4)^2 + y * Cos(slope), 0};
EndFor
Spline(1) = {1:n / 2 + 1};
Spline(2) = {n / 2 + 1:n, 1};
Transfinite Curve{1, 2} = Round(1.2 / size) Using Bump 0.2;

Point(1000) = {0.5, 0, 0};
Point(1001) = {0.5 + radius, 0, 0};
Point(1002) = {0.5 - radius, 0, 0};
Circle(3) = {1001, 1000, 1002};
Circle(4) = {1002, 1000, 1001};
Curve Loop(1) = {3, 4};
Curve Loop(2) = {1, 2};
Plane Surface(1) = {1, 2};

Field[1] = BoundaryLayer;
Field[1].CurvesList = {1, 2};
Field[1].Size = first_height;
Field[1].Ratio = growth;
Field[1].Thickness = 2.5 * size;
Field[1].Quads = 1;
Field[1].FanPointsList = {1};
Field[1].FanPointsSizesList = {8};
BoundaryLayer Field = 1;

Field[2] = Distance;
Field[2].CurvesList = {1, 2};
Field[2].Sampling = 200;
Field[3] = MathEval;
Field[3].F = Sprintf("%g * (0.7 + 10 * F2)", size);
Background Field = 3;
Mesh.MeshSizeExtendFromBoundary = 0;
// Gmsh shakes the nodes by this part of the domain, which must be far less than a layer.
Mesh.RandomFactor = 1e-13;

Physical Curve("wall") = {1, 2};
Physical Curve("far") = {3, 4};
Physical Surface("fluid") = {1};
