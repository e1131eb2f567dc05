// The unit square in two layers, with the contact between them at y = 1/2.
//   gmsh -2 -format msh41 two-layers.geo
Point(1) = {0, 0, 0};
Point(2) = {1, 0, 0};
Point(3) = {1, 0.5, 0};
Point(4) = {1, 1, 0};
Point(5) = {0, 1, 0};
Point(6) = {0, 0.5, 0};
For i In {1 : 6}
  Line(i) = {i, i % 6 + 1};
EndFor
Line(7) = {6, 3};
Curve Loop(1) = {1, 2, -7, 6};
Curve Loop(2) = {7, 3, 4, 5};
Plane Surface(1) = {1};
Plane Surface(2) = {2};
Physical Curve("bottom") = {1};
Physical Curve("top") = {4};
Physical Curve("sides") = {2, 3, 5, 6};
Physical Curve("contact") = {7};
Physical Surface("lower") = {1};
Physical Surface("upper") = {2};
Mesh.MeshSizeMin = 0.7;
Mesh.MeshSizeMax = 0.7;
