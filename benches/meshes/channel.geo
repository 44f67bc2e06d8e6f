// Ni's channel: 3 long and 1 high, with a circular bump of chord 1 on its floor. Its roof is a
// plane of symmetry.
DefineConstant[first_height = 4e-3, growth = 1.07, thickness = 0.1, along = 40];
Include "common.geo";
depth = 1;
Call Stack;

For i In {1:4}
  Point(i) = {i - 2, 0, 0};
  Point(4 + i) = {i - 2, 1, 0};
  Line(6 + i) = {i, 4 + i};
EndFor
Point(9) = {0.5, thickness / 2 - 1 / (8 * thickness), 0};
Line(1) = {1, 2};
Circle(2) = {2, 9, 3};
Line(3) = {3, 4};
For i In {1:3}
  Line(3 + i) = {4 + i, 5 + i};
  Curve Loop(i) = {i, 7 + i, -(3 + i), -(6 + i)};
  Plane Surface(i) = {i};
EndFor
Transfinite Curve{1:6} = along + 1;
Transfinite Curve{7:10} = layers + 1 Using Progression ratio;
Transfinite Surface{:};
Recombine Surface{:};

Physical Curve("wall") = {1:3};
Physical Curve("symmetry") = {4:6};
Physical Curve("inlet") = {7};
Physical Curve("outlet") = {10};
Physical Surface("fluid") = {1:3};
