// Half of a small thruster's nozzle, in metres. Its axis is y, and its throat is at y = 0. The two
// contours are arcs of circles, so the wall is thickest at the throat.
//   gmsh -3 -order 2 nozzle.geo
// With -2 -setnumber section 1, it is the section through the axis.
SetFactory("OpenCASCADE");
DefineConstant[section = 0];
inlet = -0.03; outlet = 0.06;
throat[] = {0.012, 0.018}; bend[] = {0.1, 0.115};

For i In {0:1}
  centre = throat[i] + bend[i];
  Point(3*i + 1) = {centre - Sqrt(bend[i]^2 - inlet^2), inlet, 0};
  Point(3*i + 2) = {centre, 0, 0};
  Point(3*i + 3) = {centre - Sqrt(bend[i]^2 - outlet^2), outlet, 0};
EndFor
Line(1) = {1, 4}; Circle(2) = {4, 5, 6}; Line(3) = {6, 3}; Circle(4) = {3, 2, 1};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};

If (section)
  Physical Curve("flange") = {1};
  Physical Curve("outside") = {2};
  Physical Curve("lip") = {3};
  Physical Curve("inside") = {4};
  Physical Surface("niobium") = {1};
Else
  turned[] = Extrude {{0, 1, 0}, {0, 0, 0}, -Pi} { Surface{1}; };
  Physical Surface("flange") = {turned[2]};
  Physical Surface("outside") = {turned[3]};
  Physical Surface("lip") = {turned[4]};
  Physical Surface("inside") = {turned[5]};
  Physical Surface("cuts") = {1, turned[0]};
  Physical Volume("niobium") = {turned[1]};
EndIf
Mesh.MeshSizeMin = 0.007;
Mesh.MeshSizeMax = 0.007;
