// The unit ball in seven hexahedra: a cube, and one on each of its faces.
//   gmsh -3 -format msh41 ball.geo
For shell In {0 : 1}
  a = (shell == 0) ? 0.25 : 1 / Sqrt(3);
  p = 10 * shell;
  l = 20 * shell;
  Point(p + 1) = {-a, -a, -a}; Point(p + 2) = {a, -a, -a}; Point(p + 3) = {a, a, -a}; Point(p + 4) = {-a, a, -a};
  Point(p + 5) = {-a, -a, a};  Point(p + 6) = {a, -a, a};  Point(p + 7) = {a, a, a};  Point(p + 8) = {-a, a, a};
  For i In {1 : 4}
    j = i % 4 + 1;
    Line(l + i) = {p + i, p + j};
    Line(l + 4 + i) = {p + 4 + i, p + 4 + j};
    Line(l + 8 + i) = {p + i, p + 4 + i};
  EndFor
  For i In {1 : 4}
    Curve Loop(l + i) = {l + i, l + 8 + i % 4 + 1, -(l + 4 + i), -(l + 8 + i)};
  EndFor
  Curve Loop(l + 5) = {l + 1 : l + 4};
  Curve Loop(l + 6) = {l + 5 : l + 8};
  For i In {1 : 6}
    Surface(l + i) = {l + i};
  EndFor
EndFor

// The spokes from the cube to the sphere, and the wall over each edge of the cube.
For i In {1 : 8}
  Line(40 + i) = {i, 10 + i};
EndFor
For i In {1 : 4}
  j = i % 4 + 1;
  Curve Loop(40 + i) = {i, 40 + j, -(20 + i), -(40 + i)};
  Curve Loop(44 + i) = {4 + i, 44 + j, -(24 + i), -(44 + i)};
  Curve Loop(48 + i) = {8 + i, 44 + i, -(28 + i), -(40 + i)};
EndFor
For i In {41 : 52}
  Surface(i) = {i};
EndFor
For i In {1 : 4}
  Surface Loop(i) = {i, 20 + i, 40 + i, 44 + i, 48 + i, 48 + i % 4 + 1};
EndFor
Surface Loop(5) = {5, 25, 41 : 44};
Surface Loop(6) = {6, 26, 45 : 48};
Surface Loop(7) = {1 : 6};
For i In {1 : 7}
  Volume(i) = {i};
EndFor

Transfinite Curve{:} = 2;
Transfinite Surface{:};
Transfinite Volume{:};
Recombine Surface{:};
Physical Surface("sphere") = {21 : 26};
Physical Volume("ball") = {1 : 7};
