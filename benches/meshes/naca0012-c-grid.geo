// A C-grid round NACA 0012. `split = 1` cuts each quadrilateral into two thin triangles.
DefineConstant[first_height = 1e-3, growth = 1.25, around = 96, radius = 20, split = 0];
Include "c-blocks.geo";
If (!split)
  Recombine Surface{:};
EndIf

Physical Curve("wall") = {1:around};
Physical Curve("far") = {far[]};
Physical Surface("fluid") = {1:around + 2};
