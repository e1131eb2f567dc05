// A crank arm, in metres: a hub and an eye, joined by a tapered web with a window.
//   gmsh -3 -order 2 crank.geo
SetFactory("OpenCASCADE");
reach = 0.12; hub = 0.026; eye = 0.017; shaft = 0.015; pin = 0.009; web = 0.01;

// The outline of two circles on the x axis and their common tangents, as a plate.
Macro Plate
  c = (r0 - r1)/(x1 - x0); s = Sqrt(1 - c^2); p = newp; l = newl + 100;
  Point(p) = {x0 + r0*c, -r0*s, -web/2}; Point(p + 1) = {x1 + r1*c, -r1*s, -web/2};
  Point(p + 2) = {x1 + r1*c, r1*s, -web/2}; Point(p + 3) = {x0 + r0*c, r0*s, -web/2};
  Point(p + 4) = {x1, 0, -web/2}; Point(p + 5) = {x0, 0, -web/2}; Point(p + 6) = {x0 - r0, 0, -web/2};
  Line(l) = {p, p + 1}; Circle(l + 1) = {p + 1, p + 4, p + 2}; Line(l + 2) = {p + 2, p + 3};
  Circle(l + 3) = {p + 3, p + 5, p + 6}; Circle(l + 4) = {p + 6, p + 5, p};
  Curve Loop(l) = {l : l + 4};
  Plane Surface(l) = {l};
  plate[] = Extrude {0, 0, web} { Surface{l}; };
Return

x0 = 0; r0 = 0.022; x1 = reach; r1 = 0.013;
Call Plate;
arm = plate[1];
x0 = 0.046; r0 = 0.0095; x1 = 0.086; r1 = 0.0065;
Call Plate;
window = plate[1];
Cylinder(11) = {0, 0, -0.014, 0, 0, 0.028, hub};
Cylinder(12) = {reach, 0, -0.011, 0, 0, 0.022, eye};
Cylinder(13) = {0, 0, -1, 0, 0, 2, shaft};
Cylinder(14) = {reach, 0, -1, 0, 0, 2, pin};
Rotate {{0, 0, 1}, {0, 0, 0}, Pi} { Volume{11}; } // puts the hub's seam away from the web
BooleanUnion(20) = { Volume{arm}; Delete; }{ Volume{11, 12}; Delete; };
BooleanDifference(21) = { Volume{20}; Delete; }{ Volume{window, 13, 14}; Delete; };

e = 1e-4;
Physical Surface("shaft") = Surface In BoundingBox{-shaft - e, -shaft - e, -1, shaft + e, shaft + e, 1};
Physical Surface("pin") = Surface In BoundingBox{reach - pin - e, -pin - e, -1, reach + pin + e, pin + e, 1};
Physical Volume("steel") = {21};
Mesh.MeshSizeMax = 0.012;
Mesh.MeshSizeFromCurvature = 10;
