// A cone of radius 1 and height 1, in a few tetrahedra.
//   gmsh -3 -format msh41 cone.geo
Point(1) = {0, 0, 0};
Point(2) = {0, 0, 1};
n = 6;
For i In {0:n - 1}
  Point(10 + i) = {Cos(2*Pi*i/n), Sin(2*Pi*i/n), 0};
  Line(10 + i) = {2, 10 + i};
EndFor
For i In {0:n - 1}
  Line(20 + i) = {10 + i, 10 + (i + 1) % n};
  Curve Loop(1 + i) = {10 + i, 20 + i, -(10 + (i + 1) % n)};
  Plane Surface(1 + i) = {1 + i};
EndFor
Curve Loop(30) = {20:19 + n};
Plane Surface(30) = {30};
Point{1} In Surface{30};
Surface Loop(1) = {1:n, 30};
Volume(1) = {1};
Physical Surface("mantle") = {1:n};
Physical Surface("base") = {30};
Physical Volume("cone") = {1};
Mesh.MeshSizeMin = 3;
Mesh.MeshSizeMax = 3;
Transfinite Curve{:} = 2;
