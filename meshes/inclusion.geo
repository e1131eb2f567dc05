// An ellipse with the half axes 1 and 1/2 in a disc of radius 2, in a few triangles.
//   gmsh -2 -format msh41 inclusion.geo
SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 1, 0.5};
Disk(2) = {0, 0, 0, 2};
BooleanDifference(3) = { Surface{2}; Delete; }{ Surface{1}; };
Physical Curve("interface") = {1};
Physical Curve("rim") = {2};
Physical Surface("core") = {1};
Physical Surface("matrix") = {3};
Mesh.MeshSizeMin = 1.2;
Mesh.MeshSizeMax = 1.2;
Mesh.MeshSizeExtendFromBoundary = 0;
Transfinite Curve{1} = 9;
