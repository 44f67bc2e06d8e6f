// A C-grid round NACA 0012, extruded along z between two planes of symmetry. Lift is along y.
DefineConstant[first_height = 1e-3, growth = 1.3, around = 64, radius = 15, span = 1, across = 3];
Include "c-blocks.geo";
Recombine Surface{:};

// Each block gives its far end, its volume, and its sides in the order of its loop.
made[] = Extrude {0, 0, span} { Surface{1:around + 2}; Layers{across}; Recombine; };
each = 4 + 2 * layers;
wake = each * around;
all = #made[] - 1;
Physical Surface("wall") = {made[{2:wake - 1:each}]};
Physical Surface("far") = {made[{3 + layers:all:each}], made[{wake + 3:wake + 2 + layers}],
                           made[{wake + each + 3:wake + each + 2 + layers}]};
Physical Surface("symmetry") = {1:around + 2, made[{0:all:each}]};
Physical Volume("fluid") = {made[{1:all:each}]};
