// A sector of 15 degrees of half a tank with elliptic heads, in metres. Its axis is y, and the
// elements are eleven times as wide as its wall is thick.
//   gmsh -3 -order 2 vessel.geo
// With -2 -setnumber section 1, it is the section through the axis.
SetFactory("OpenCASCADE");
DefineConstant[section = 0];
radius = 1; depth = 0.7; barrel = 0.3; wall = 0.004;

Point(1) = {0, 0, 0};
Point(2) = {radius, -barrel, 0}; Point(3) = {radius + wall, -barrel, 0};
Point(4) = {radius + wall, 0, 0}; Point(5) = {0, depth + wall, 0};
Point(6) = {0, depth, 0}; Point(7) = {radius, 0, 0};
Line(1) = {2, 3}; Line(2) = {3, 4}; Ellipse(3) = {4, 1, 4, 5};
Line(4) = {5, 6}; Ellipse(5) = {7, 1, 7, 6}; Line(6) = {7, 2};
Curve Loop(1) = {1, 2, 3, 4, -5, 6};
Plane Surface(1) = {1};

If (section)
  Physical Curve("cuts") = {1};
  Physical Curve("outside") = {2, 3};
  Physical Curve("inside") = {5, 6};
  Physical Surface("steel") = {1};
  Mesh.MeshSizeMax = 0.02;
Else
  turned[] = Extrude {{0, 1, 0}, {0, 0, 0}, -Pi/12} { Surface{1}; };
  Physical Surface("cuts") = {1, turned[0], turned[2]};
  Physical Surface("outside") = {turned[3], turned[4]};
  Physical Surface("inside") = {turned[5], turned[6]};
  Physical Volume("steel") = {turned[1]};
  Mesh.MeshSizeMin = 0.044;
  Mesh.MeshSizeMax = 0.044;
EndIf
