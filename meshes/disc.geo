// The unit disc in a few triangles.
//   gmsh -2 -format msh41 disc.geo
SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 1};
Physical Curve("rim") = {1};
Physical Surface("disc") = {1};
Mesh.MeshSizeMin = 0.9;
Mesh.MeshSizeMax = 0.9;
