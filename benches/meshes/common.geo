// Macros that the other scripts share. It makes no mesh of its own.

// The defaults are relative to the whole domain, and too coarse for the thinnest layers.
Geometry.Tolerance = 1e-13;
Mesh.LcIntegrationPrecision = 1e-11;

// Fills `depth` with `layers` that start at `first_height` and grow by `ratio`, at most `growth`.
// Their tops are `tops[]`, as fractions of the depth, and `ones[]` gives each one cell.
Macro Stack
  layers = Ceil(Log(1 + depth * (growth - 1) / first_height) / Log(growth));
  ratio = growth;
  For pass In {1:100}
    ratio = (1 + depth * (ratio - 1) / first_height)^(1 / layers);
  EndFor
  tops[] = {};
  ones[] = {};
  For layer In {1:layers}
    tops[] += (ratio^layer - 1) / (ratio^layers - 1);
    ones[] += 1;
  EndFor
Return

// A grid line from point `foot`, at `x` and `y`, through the layers of `Stack`. It leaves in the
// direction `normal`, and turns towards `angle` over a distance of about `bend`. Each layer is a
// curve of its own, because Gmsh's progressions miss the heights on a curved line, and those below
// 1e-8 of a straight one. Points and curves are numbered 1000 `ray` + layer.
Macro Ray
  // Any finer, and Gmsh spends minutes on the round-off of these short curves.
  Mesh.LcIntegrationPrecision = 1e-4;
  For layer In {1:layers}
    out = depth * tops[layer - 1];
    heading = angle + (normal - angle) / Sqrt(1 + out / bend);
    tag = 1000 * ray + layer;
    Point(tag) = {x + out * Cos(heading), y + out * Sin(heading), 0};
    Line(tag) = {(layer == 1) ? foot : tag - 1, tag};
  EndFor
Return

// The half thickness `y` of NACA 0012, with a closed trailing edge, at `x`, and the direction
// `normal` out of its upper side.
Macro Naca
  y = 0.6 * (0.2969 * Sqrt(x) - 0.126 * x - 0.3516 * x^2 + 0.2843 * x^3 - 0.1036 * x^4);
  rise = 0.6 * (0.14845 + Sqrt(x) * (-0.126 - 0.7032 * x + 0.8529 * x^2 - 0.4144 * x^3));
  normal = Pi / 2 + Atan2(rise, Sqrt(x));
Return

// Surface `block`, of quadrilaterals or their halves. Curve `block` runs along its bottom, and
// curve 500 + `block` along its top, from ray `left` to ray `right`, which start at the points
// `feet[]`.
Macro Sector
  a = 1000 * left;
  b = 1000 * right;
  Curve Loop(block) = {block, b + 1:b + layers, -(500 + block), -(a + layers):-(a + 1)};
  Plane Surface(block) = {block};
  Transfinite Surface{block} = {feet[], b + layers, a + layers};
Return
