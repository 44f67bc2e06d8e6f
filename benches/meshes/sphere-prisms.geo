// A sphere of diameter 1, with layers of prisms on it and tetrahedra outside.
DefineConstant[first_height = 2e-3, growth = 1.3, size = 0.11, radius = 10];
Include "common.geo";
depth = 2 * size;
Call Stack;

// Two spheres of eight octants each: the wall is surfaces 1 to 8, and the far field 21 to 28.
Point(100) = {0, 0, 0};
For k In {0:20:20}
  r = k ? radius : 0.5;
  h = k ? 30 * size : size;
  Point(k + 5) = {-r, 0, 0, h};
  Point(k + 6) = {r, 0, 0, h};
  For i In {1:4}
    Point(k + i) = {0, r * Cos(i * Pi / 2), r * Sin(i * Pi / 2), h};
    Circle(k + 4 + i) = {k + 5, 100, k + i};
    Circle(k + 8 + i) = {k + 6, 100, k + i};
  EndFor
  For i In {1:4}
    j = i % 4 + 1;
    Circle(k + i) = {k + i, 100, k + j};
    Curve Loop(k + i) = {k + 4 + j, -(k + i), -(k + 4 + i)};
    Curve Loop(k + 4 + i) = {k + 8 + i, k + i, -(k + 8 + j)};
    Surface(k + i) = {k + i} In Sphere {100};
    Surface(k + 4 + i) = {k + 4 + i} In Sphere {100};
  EndFor
EndFor

For i In {0:layers - 1}
  heights[i] = depth * tops[i];
EndFor
// Each octant gives five entities, of which the first is the top of its layers.
made[] = Extrude { Surface{1:8}; Layers{ones[], heights[]}; Recombine; };
Surface Loop(1) = {21:28};
Surface Loop(2) = {made[{0:39:5}]};
Volume(100) = {1, 2};

Field[1] = MathEval;
Field[1].F = Sprintf("%g * 3 * Sqrt(x^2 + y^2 + z^2)", size);
Background Field = 1;

Physical Surface("wall") = {1:8};
Physical Surface("far") = {21:28};
Physical Volume("fluid") = {Volume{:}};
