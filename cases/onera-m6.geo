// The ONERA M6 wing with its rounded tip, in a half sphere of tetrahedra.
// Root chord 1, span along y, lift along z. Boundaries: wing, symmetry, farfield.

SetFactory("OpenCASCADE");

// The edge length on the wing, away from its edges. Every other length scales with it.
DefineConstant[size = 0.031];

span = 1.47602;       // to the last section, where the rounded tip begins
tip_chord = 0.56252;
sweep = Tan(Pi / 6);  // of the leading edge
far = 12;

// The symmetric section is a Bezier curve of degree 13 with x = u^2, fitted by least squares to
// the 72 root ordinates in NASA's Turbulence Modeling Resource. It is within 0.00009 chords of
// them up to x = 0.8, and then closes their blunt trailing edge, 0.0007 on each side.
height[] = {0, 0.014361, 0.016220, 0.097447, -0.112137, 0.238268, -0.131778,
            0.171059, -0.021432, 0.106280, 0.017023, 0.044079, 0.019593, 0};
n = #height[] - 1;

// Curves 1 and 2 are the upper and lower side of the root, and 3 and 4 those of the last section.
For station In {0:1}
  y = station * span;
  chord = 1 + station * (tip_chord - 1);
  p = 100 * (station + 1);
  For i In {0:n}
    x = sweep * y + chord * i * (i - 1) / (n * (n - 1));
    Point(p + i) = {x, y, chord * height[i]};
    If (i > 0 && i < n)
      Point(p + 50 + i) = {x, y, -chord * height[i]};
    EndIf
  EndFor
  Bezier(2 * station + 1) = {p:p + n};
  Bezier(2 * station + 2) = {p, p + 51:p + 49 + n, p + n};
  Curve Loop(station + 1) = {2 * station + 1, 2 * station + 2};
EndFor
Ruled ThruSections(1) = {1, 2};

// The tip is the last section's upper half, turned about its chord.
Line(101) = {200 + n, 200};
Curve Loop(101) = {3, 101};
Plane Surface(101) = {101};
tip[] = Extrude {{-1, 0, 0}, {0, span, 0}, Pi} { Surface{101}; };

Sphere(10) = {0.5, 0, 0, far, -Pi / 2, Pi / 2, Pi};
BooleanDifference(11) = { Volume{10}; Delete; }{ Volume{1, tip[1]}; Delete; };

wing[] = Surface In BoundingBox {-1, -1, -1, 3, 3, 1};
symmetry[] = Surface In BoundingBox {-2 * far, -0.01, -2 * far, 2 * far, 0.01, 2 * far};
farfield[] = Abs(Boundary { Volume{11}; });
farfield[] -= {wing[], symmetry[]};
Physical Surface("wing") = {wing[]};
Physical Surface("symmetry") = {symmetry[]};
Physical Surface("farfield") = {farfield[]};
Physical Volume("fluid") = {11};

// The size field is put together as text. First, offsets from the edges and beyond the tip.
nose = Sprintf("(x - %g * Min(y, %g))", sweep, span);
tail = Sprintf("(x - 1 - %g * Min(y, %g))", sweep + (tip_chord - 1) / span, span);
beyond = Sprintf("Max(y - %g, 0)^2", span);
along = StrCat("Max(0 - ", nose, ", ", tail, ", 0)^2");

// Distances from the wing, the leading edge, the trailing edge and the last section's chord.
to_wing = StrCat("Sqrt(", along, " + ", beyond, " + Max(Abs(z) - 0.04, 0)^2)");
to_nose = StrCat("Sqrt(", nose, "^2 + ", beyond, " + z^2)");
to_tail = StrCat("Sqrt(", tail, "^2 + ", beyond, " + z^2)");
to_tip = StrCat("Sqrt(", along, Sprintf(" + (y - %g)^2 + z^2)", span));

// Cells grow slowly within a chord of the wing and faster beyond. The nearest edge shrinks them.
Field[1] = MathEval;
Field[1].F = StrCat(Sprintf("%g", size), " * (1 + ", to_wing, " * (9 - 6 / (1 + ", to_wing, ")))",
  " * Min(1 - 0.1 / (0.12 + ", to_nose, "), 1 - 0.06 / (0.1 + ", to_tail, "),",
  " 1 - 0.08 / (0.1 + ", to_tip, "))");
Background Field = 1;

Mesh.MeshSizeMax = far / 3;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
Mesh.Algorithm = 6;     // frontal Delaunay
Mesh.Algorithm3D = 10;  // HXT
