// The blocks of a C-grid round NACA 0012, for the scripts that include it. Blocks 1 to `around` are
// the columns on the wall. The next two are the wake, whose cells stay as thin as the wall's all
// the way to the outlet. The curves of the far field are `far[]`.
Include "common.geo";
depth = radius;
Call Stack;

last = around + 1;
For ray In {1:last}
  // The spacing closes up less at the trailing edge than at the nose.
  s = 2 * (ray - 1) / around - 1;
  x = (Sin(0.42 * Pi * s) / Sin(0.42 * Pi))^2;
  Call Naca;
  normal = Max(normal, Pi / 2);
  If (s > 0)
    y = -y;
    normal = 2 * Pi - normal;
  EndIf
  foot = (ray - 1) % around + 1;
  angle = Pi + Pi / 2 * s * (2 - Abs(s));
  bend = 0.02 + x;
  If (ray < last)
    Point(foot) = {x, y, 0};
  EndIf
  Call Ray;
EndFor
For block In {1:around}
  left = block; right = block + 1; feet[] = {block, block % around + 1};
  Line(block) = {feet[]};
  Line(500 + block) = {1000 * left + layers, 1000 * right + layers};
  Call Sector;
EndFor

// Both halves of the wake stand on the cut, which is curve `last`.
x = 1 + radius; y = 0; foot = last;
Point(foot) = {x, y, 0};
Line(last) = {1, foot};
far[] = {501:500 + around + 2};
For k In {0:1}
  block = last + k; ray = block + 1; angle = Pi / 2 + k * Pi; normal = angle;
  Call Ray;
  a = 1000 * (k ? last : 1);
  b = 1000 * ray;
  Line(500 + block) = {a + layers, b + layers};
  Curve Loop(block) = {last, b + 1:b + layers, -(500 + block), -(a + layers):-(a + 1)};
  Plane Surface(block) = {block};
  Transfinite Surface{block} = {1, foot, b + layers, a + layers};
  far[] += {b + 1:b + layers};
EndFor
Transfinite Curve{:} = 2;
// The wake's first cell is about as long as the wall's last.
wake = Ceil(Log(1 + radius * (growth - 1) * around / 1.4) / Log(growth));
Transfinite Curve{last, 500 + last, 501 + last} = wake + 1 Using Progression growth;
