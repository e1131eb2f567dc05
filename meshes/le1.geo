// NAFEMS LE1: a quarter of an elliptic membrane with an elliptic hole, in a few triangles.
//   gmsh -2 -format msh41 le1.geo
Point(1) = {0, 0, 0};
Point(2) = {2, 0, 0};
Point(3) = {3.25, 0, 0};
Point(4) = {0, 2.75, 0};
Point(5) = {0, 1, 0};
Line(1) = {2, 3};
Ellipse(2) = {3, 1, 3, 4};
Line(3) = {4, 5};
Ellipse(4) = {5, 1, 2, 2};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};
Physical Curve("bottom") = {1};
Physical Curve("outer") = {2};
Physical Curve("left") = {3};
Physical Curve("inner") = {4};
Physical Surface("membrane") = {1};
Mesh.MeshSizeMin = 1.1;
Mesh.MeshSizeMax = 1.1;
