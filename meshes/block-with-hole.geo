// A block of 2 x 1 x 0.5: a steel half with a round hole, and a copper half. The elements are of
// second order, so the hole is curved.
//   gmsh -3 -order 2 -format msh41 block-with-hole.geo
r = 0.25 / Sqrt(2);
Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {1, 1, 0}; Point(4) = {0, 1, 0};
Point(5) = {0.5 - r, 0.5 - r, 0}; Point(6) = {0.5 + r, 0.5 - r, 0};
Point(7) = {0.5 + r, 0.5 + r, 0}; Point(8) = {0.5 - r, 0.5 + r, 0};
Point(9) = {0.5, 0.5, 0}; Point(10) = {2, 0, 0}; Point(11) = {2, 1, 0};
For i In {1 : 4}
  Line(i) = {i, i % 4 + 1};
  Circle(4 + i) = {4 + i, 9, 5 + i % 4};
  Line(8 + i) = {i, 4 + i};
EndFor
Line(13) = {2, 10}; Line(14) = {10, 11}; Line(15) = {11, 3};
For i In {1 : 4}
  Curve Loop(i) = {i, 9 + i % 4, -(4 + i), -(8 + i)};
  Plane Surface(i) = {i};
EndFor
Curve Loop(5) = {13, 14, 15, -2};
Plane Surface(5) = {5};
Transfinite Curve{:} = 3;
Transfinite Curve{9 : 12} = 2;
Transfinite Surface{:};
Recombine Surface{:};
Extrude {0, 0, 0.5} { Surface{1 : 5}; Layers{1}; Recombine; }

e = 1e-6;
hole[] = Surface In BoundingBox{0.2, 0.2, -e, 0.8, 0.8, 0.5 + e};
cold[] = Surface In BoundingBox{2 - e, -e, -e, 2 + e, 1 + e, 0.5 + e};
Physical Surface("hot hole") = {hole[]};
Physical Surface("cold end") = {cold[]};
Physical Volume("steel") = {1 : 4};
Physical Volume("copper") = {5};
