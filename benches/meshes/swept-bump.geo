// Layers of prisms on a plate from x = 0 to 2, with a smooth bump on it. The leading edge and the
// bump are swept by 27°, between two planes of symmetry. The plate faces z.
DefineConstant[first_height = 1e-3, growth = 1.3, size = 0.08, thickness = 0.04];
Include "common.geo";
depth = 1.5;
Call Stack;

// The floor's two edges. Points 1 to 41 lie on the plate, and point 42 ahead of it.
For k In {0:100:100}
  y = k / 200;
  For i In {1:41}
    x = (i - 1) / 20;
    Point(k + i) = {x + y / 2, y, thickness * Sin(Pi * x / 2)^4, size};
  EndFor
  Point(k + 42) = {y / 2 - 0.5, y, 0, size};
  Spline(k + 1) = {k + 1:k + 41};
  Line(k + 2) = {k + 42, k + 1};
EndFor
Line(3) = {42, 142};
Line(4) = {1, 101};
Line(5) = {41, 141};
Curve Loop(1) = {1, 5, -101, -4};
Surface(1) = {1};
Curve Loop(2) = {2, 4, -102, -3};
Plane Surface(2) = {2};

// Each part gives its top, its volume, and its sides in the order of its loop.
made[] = Extrude {0, 0, depth} { Surface{1, 2}; Layers{ones[], tops[]}; Recombine; };
Physical Surface("wall") = {1};
Physical Surface("symmetry") = {2, made[{2, 4, 8, 10}]};
Physical Surface("far") = {made[{0, 6}]};
Physical Surface("inlet") = {made[11]};
Physical Surface("outlet") = {made[3]};
Physical Volume("fluid") = {made[{1, 7}]};
