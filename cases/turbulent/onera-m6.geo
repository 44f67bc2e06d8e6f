// The ONERA M6 wing with its rounded tip, wrapped in layers of prisms, in a half sphere of
// tetrahedra. Root chord 1, span along y, lift along z. Boundaries: wing, symmetry, farfield.
//
// The layers are transfinite blocks, each one cell long in the chord's direction. So every line
// that leaves the wall is placed here, and the wall's cells can be long in the span's direction.

DefineConstant[coarseness = 1];       // scales every spacing but those across the layers
DefineConstant[first_height = 2e-6];  // y+ is under 1 at the first centroid, for Re = 14.6e6
DefineConstant[layers = 32];
DefineConstant[thickness = 0.06];     // of all the layers

span = 1.47602;       // to the last section, where the rounded tip begins
tip_chord = 0.56252;
sweep = Tan(Pi / 6);  // of the leading edge
far = 12;

along = Ceil(48 / coarseness);        // cells along each side of the section
across = Ceil(26 / coarseness);       // along the span
round = 2 * Ceil(3 / coarseness);     // round the tip

// Coincident entities are never made, and looking for them is slow.
Geometry.AutoCoherence = 0;

// The ratio of heights that fills the thickness.
growth = 2;
For pass In {1:200}
  growth = (1 + thickness / first_height * (growth - 1))^(1 / layers);
EndFor

// The section of ../onera-m6.geo: a Bezier curve with x = u^2.
height[] = {0, 0.014361, 0.016220, 0.097447, -0.112137, 0.238268, -0.131778,
            0.171059, -0.021432, 0.106280, 0.017023, 0.044079, 0.019593, 0};
n = #height[] - 1;
For i In {0:along}
  t = i / along;
  u = t^2 * (3 - 2 * t) + 0.7 * t * (1 - t)^2 - 0.12 * t^2 * (1 - t);  // fine at both edges
  b[] = height[];
  For level In {1:n - 1}
    For k In {0:n - level}
      b[k] = (1 - u) * b[k] + u * b[k + 1];
    EndFor
  EndFor
  x[i] = u^2;
  z[i] = (1 - u) * b[0] + u * b[1];
  // The layers follow the normal, but fan out to close round the trailing edge.
  angle[i] = Atan2(2 * u, -n * (b[1] - b[0])) * (1 - t^10);
EndFor

// Rows of points run from the leading edge to the trailing edge: row 0 on the upper side of the
// root, rows 1 to round + 1 round the tip, and the last on the lower side of the root.
rows = round + 3;
count = rows * (along + 1);
For j In {0:rows - 1}
  at_root = (j == 0 || j == rows - 1);
  y = at_root ? 0 : span;
  chord = at_root ? 1 : tip_chord;
  turn = Pi * Min(Max(j - 1, 0), round) / round;
  outward = (j > 1 && j < rows - 2) ? Sin(turn) : 0;
  For i In {0:along}
    // At the edges, the rows of a section share one point.
    own = 1 + j * (along + 1) + i;
    p = (i > 0 && i < along) ? own : 1 + !at_root * (along + 1) + i;
    point[own] = p;
    If (p == own)
      For top In {0:1}
        r = chord * z[i] + top * thickness * Sin(angle[i]);
        Point(p + top * count) = {sweep * y + chord * x[i] + top * thickness * Cos(angle[i]),
                                  y + r * outward, r * Cos(turn)};
      EndFor
      Line(p) = {p, p + count};
      Transfinite Curve{p} = layers + 1 Using Progression growth;
    EndIf
  EndFor
EndFor

// Joins the lines that leave the wall at points p and q by a sheet of quadrilaterals. The sheet and
// its edge on the wall are numbered `sheet`, and its outer edge `sheet + count`.
Macro Sheet
  Line(sheet) = {p, q};
  Line(sheet + count) = {p + count, q + count};
  Transfinite Curve{sheet, sheet + count} = cells + 1 Using Progression ratio;
  Curve Loop(sheet) = {sheet, q, -(sheet + count), -p};
  Surface(sheet) = {sheet};
  Transfinite Surface{sheet};
  Recombine Surface{sheet};
Return

chordwise = 2 * count;
spanwise = 4 * count;
For own In {1:count}
  i = (own - 1) % (along + 1);
  j = Floor((own - 1) / (along + 1));
  If (i < along)
    sheet = chordwise + own; p = point[own]; q = point[own + 1]; cells = 1; ratio = 1;
    Call Sheet;
  EndIf
  If (j < rows - 1 && ((i > 0 && i < along) || j == 0))
    on_wing = (j == 0 || j == rows - 2);
    sheet = spanwise + own; p = point[own]; q = point[own + along + 1];
    // Cells are six times narrower at the tip than at the root.
    cells = on_wing ? across : 1;
    ratio = 6^((j == 0 ? -1 : 1) / across);
    Call Sheet;
  EndIf
EndFor

// The blocks. Those of the tip that touch an edge have three sides.
wing[] = {}; shell[] = {}; blocks[] = {};
For j In {0:rows - 2}
  For i In {0:along - 1}
    own = 1 + j * (along + 1) + i;
    next = own + along + 1;
    corners[] = {point[own], point[own + 1], point[next + 1], point[next]};
    sides[] = {chordwise + own, spanwise + own + 1, -(chordwise + next), -(spanwise + own)};
    If (j == rows - 2)
      // The mirror image of the upper side, whose sheets at the edges it shares.
      corners[] = corners[{3, 2, 1, 0}];
      If (i == 0)
        sides[3] = spanwise + 1;
      ElseIf (i == along - 1)
        sides[1] = -(spanwise + 1 + along);
      EndIf
    ElseIf (j > 0 && i == 0)
      corners[] = corners[{0, 1, 2}];
      sides[] = sides[{0, 1, 2}];
    ElseIf (j > 0 && i == along - 1)
      corners[] = corners[{1, 3, 0}];
      sides[] = sides[{0, 2, 3}];
    ElseIf (j > round / 2)
      corners[] = corners[{3, 2, 1, 0}];
    EndIf
    outer_corners[] = {}; outer_sides[] = {};
    For k In {0:#sides[] - 1}
      outer_corners[] += corners[k] + count;
      outer_sides[] += sides[k] + (sides[k] > 0 ? count : -count);
    EndFor
    Curve Loop(own) = sides[];
    Curve Loop(own + count) = outer_sides[];
    Surface(own) = {own};
    Surface(own + count) = {own + count};
    Transfinite Surface{own} = {corners[]};
    Transfinite Surface{own + count} = {outer_corners[]};
    Surface Loop(own) = {own, own + count, Abs(sides[])};
    Volume(own) = {own};
    Transfinite Volume{own} = {corners[], outer_corners[]};
    wing[] += own; shell[] += own + count; blocks[] += own;
  EndFor
EndFor

// The far field, and the symmetry plane round the root's layers.
f = 6 * count;
Point(f) = {0.5, 0, 0};
Point(f + 5) = {0.5, far, 0};
For k In {1:4}
  Point(f + k) = {0.5 + far * Cos(k * Pi / 2), 0, far * Sin(k * Pi / 2)};
  Circle(f + 4 + k) = {f + k, f, f + 5};
EndFor
For k In {1:4}
  Circle(f + k) = {f + k, f, f + 1 + k % 4};
  Curve Loop(f + k) = {f + k, f + 5 + k % 4, -(f + 4 + k)};
  Surface(f + k) = {f + k} In Sphere {f};
EndFor
upper = chordwise + 1;
lower = upper + (rows - 1) * (along + 1);
Curve Loop(f + 5) = {f + 1:f + 4};
Curve Loop(f + 6) = {upper + count:upper + count + along - 1,
                     -(lower + count + along - 1):-(lower + count)};
Plane Surface(f + 5) = {f + 5, f + 6};
Surface Loop(f) = {f + 1:f + 5, shell[]};
Volume(f) = {f};

Physical Surface("wing") = {wing[]};
Physical Surface("symmetry") = {f + 5, upper:upper + along - 1, lower:lower + along - 1};
Physical Surface("farfield") = {f + 1:f + 4};
Physical Volume("fluid") = {blocks[], f};

// The tetrahedra grow with the distance from the planform, slowly within a chord of it.
nose = Sprintf("(x - %g * Min(y, %g))", sweep, span);
tail = Sprintf("(x - 1 - %g * Min(y, %g))", sweep + (tip_chord - 1) / span, span);
to_wing = StrCat("Sqrt(Max(0 - ", nose, ", ", tail, ", 0)^2", Sprintf(" + Max(y - %g, 0)^2 + z^2)", span));
Field[1] = MathEval;
Field[1].F = StrCat(Sprintf("%g", 0.026 * coarseness),
  " * (1 + ", to_wing, " * (11 - 7 / (1 + ", to_wing, ")))");
Background Field = 1;

Mesh.MeshSizeMax = far / 3;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
Mesh.Algorithm = 6;    // frontal Delaunay
Mesh.Algorithm3D = 1;  // Delaunay
