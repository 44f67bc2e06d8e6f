// An O-grid of quadrilaterals round a cylinder of diameter 1.
DefineConstant[first_height = 2.5e-3, growth = 1.15, around = 128, radius = 30];
Include "common.geo";
depth = radius - 0.5;
Call Stack;

Point(9) = {0, 0, 0};
For ray In {1:4}
  foot = ray; angle = ray * Pi / 2; normal = angle; bend = 1;
  x = 0.5 * Cos(angle);
  y = 0.5 * Sin(angle);
  Point(foot) = {x, y, 0};
  Call Ray;
EndFor
For block In {1:4}
  left = block; right = block % 4 + 1; feet[] = {left, right};
  Circle(block) = {left, 9, right};
  Circle(500 + block) = {1000 * left + layers, 9, 1000 * right + layers};
  Call Sector;
EndFor
Transfinite Curve{:} = 2;
Transfinite Curve{1:4, 501:504} = around / 4 + 1;
Recombine Surface{:};

Physical Curve("wall") = {1:4};
Physical Curve("far") = {501:504};
Physical Surface("fluid") = {1:4};
