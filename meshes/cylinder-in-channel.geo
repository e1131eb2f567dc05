// The channel of Schäfer and Turek (1996), with a cylinder of diameter 0.1.
//   gmsh -2 -format msh41 cylinder-in-channel.geo
r = 0.05 / Sqrt(2);
// The cylinder's centre, four points on it, and the square around it.
Point(1) = {0.2, 0.2, 0};
Point(2) = {0.2 - r, 0.2 - r, 0};
Point(3) = {0.2 + r, 0.2 - r, 0};
Point(4) = {0.2 + r, 0.2 + r, 0};
Point(5) = {0.2 - r, 0.2 + r, 0};
Point(6) = {0, 0, 0};
Point(7) = {0.4, 0, 0};
Point(8) = {0.4, 0.41, 0};
Point(9) = {0, 0.41, 0};
Point(10) = {2.2, 0, 0};
Point(11) = {2.2, 0.41, 0};
For i In {0 : 3}
  Circle(1 + i) = {2 + i, 1, 2 + (i + 1) % 4};
  Line(5 + i) = {6 + i, 6 + (i + 1) % 4};
  Line(9 + i) = {2 + i, 6 + i};
EndFor
For i In {0 : 3}
  Curve Loop(1 + i) = {9 + i, 5 + i, -(9 + (i + 1) % 4), -(1 + i)};
  Plane Surface(1 + i) = {1 + i};
EndFor
Line(13) = {7, 10};
Line(14) = {10, 11};
Line(15) = {8, 11};
Curve Loop(5) = {13, 14, -15, -6};
Plane Surface(5) = {5};

Transfinite Curve{1 : 8, 14} = 5;
Transfinite Curve{9 : 12} = 6 Using Progression 1.7;
Transfinite Curve{13, 15} = 7 Using Progression 1.5;
Transfinite Surface{1 : 5};
Recombine Surface{1 : 5};

Physical Curve("inlet") = {8};
Physical Curve("outlet") = {14};
Physical Curve("walls") = {5, 7, 13, 15};
Physical Curve("cylinder") = {1 : 4};
Physical Surface("fluid") = {1 : 5};
