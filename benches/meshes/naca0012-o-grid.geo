// An O-grid of quadrilaterals round NACA 0012. Each column of cells is a block, so that the grid
// lines can leave the wall squarely and then fan out.
DefineConstant[first_height = 2e-3, growth = 1.2, around = 128, radius = 25];
Include "common.geo";
depth = radius;
Call Stack;

For ray In {1:around}
  angle = 2 * Pi * (ray - 1) / around;
  x = (1 + Cos(angle)) / 2;
  Call Naca;
  If (ray == 1)
    normal = 0;
  ElseIf (angle > Pi)
    y = -y;
    normal = 2 * Pi - normal;
  EndIf
  foot = ray;
  bend = Sin(angle)^2 / 4 + 0.016 * (1 - x) + 1e-9;
  Point(foot) = {x, y, 0};
  Call Ray;
EndFor
For block In {1:around}
  left = block; right = block % around + 1; feet[] = {left, right};
  Line(block) = {left, right};
  Line(500 + block) = {1000 * left + layers, 1000 * right + layers};
  Call Sector;
EndFor
Transfinite Curve{:} = 2;
Recombine Surface{:};

Physical Curve("wall") = {1:around};
Physical Curve("far") = {501:500 + around};
Physical Surface("fluid") = {1:around};
