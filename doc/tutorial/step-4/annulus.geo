// The unit disc with a hole off its centre, in triangles.
//   gmsh -2 -format msh41 annulus.geo
SetFactory("OpenCASCADE");
Circle(1) = {0, 0, 0, 1};
Circle(2) = {0.4, 0, 0, 0.4};
Curve Loop(1) = {1};
Curve Loop(2) = {2};
Plane Surface(1) = {1, 2};
Physical Curve("casing") = {1};
Physical Curve("pipe") = {2};
Physical Surface("insulation") = {1};
Mesh.MeshSizeMin = 0.3;
Mesh.MeshSizeMax = 0.3;
