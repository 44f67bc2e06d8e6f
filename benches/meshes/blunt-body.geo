// Quadrilaterals between the front half of a cylinder of diameter 1 and half an ellipse, which
// clears the bow shock at Mach 2. `first_height` is that at the nose.
DefineConstant[first_height = 5e-3, growth = 1.04, around = 80];
Include "common.geo";
depth = 1.1;
Call Stack;

Point(7) = {0, 0, 0};
For i In {1:3}
  Point(i) = {-0.5 * (i == 2), 0.5 * (2 - i), 0};
  Point(3 + i) = {-(0.5 + depth) * (i == 2), 4 * (2 - i), 0};
  Line(4 + i) = {i, 3 + i};
EndFor
For i In {1:2}
  Circle(i) = {2, 7, 2 * i - 1};
  Ellipse(2 + i) = {5, 7, 4, 2 * i + 2};
  Curve Loop(i) = {i, 2 * i + 3, -(2 + i), -6};
  Plane Surface(i) = {i};
EndFor
Transfinite Curve{1, 2} = around / 2 + 1;
Transfinite Curve{3, 4} = around / 2 + 1 Using Progression 3^(2 / around);
Transfinite Curve{5:7} = layers + 1 Using Progression ratio;
Transfinite Surface{:};
Recombine Surface{:};

Physical Curve("wall") = {1, 2};
Physical Curve("far") = {3, 4, 5, 7};
Physical Surface("fluid") = {1, 2};
