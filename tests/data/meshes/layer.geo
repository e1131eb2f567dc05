// The unit cube in prisms and hexahedra, with no boundary groups.
Include "square.geo";
Delete Physicals;
Extrude {0, 0, 1} { Surface{1, 2}; Layers{1}; Recombine; }
Physical Volume("layer") = {1, 2};
