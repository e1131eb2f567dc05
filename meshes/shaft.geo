// A quarter of a shaft that steps from a diameter of 32 mm down to 20 mm, with a fillet of 3 mm.
// It is in metres, its axis is y, and the shoulder is at y = 0.
//   gmsh -3 -order 2 shaft.geo
// With -2 -setnumber section 1, it is the section through the axis.
SetFactory("OpenCASCADE");
DefineConstant[section = 0];
thin = 0.01; thick = 0.016; fillet = 0.003;
coarse = 0.006; fine = 0.002;

Point(1) = {0, -0.02, 0, coarse}; Point(2) = {thick, -0.02, 0, coarse};
Point(3) = {thick, 0, 0, 2*fine}; Point(4) = {thin + fillet, 0, 0, fine};
Point(5) = {thin, fillet, 0, fine}; Point(6) = {thin, 0.03, 0, coarse};
Point(7) = {0, 0.03, 0, coarse}; Point(8) = {thin + fillet, fillet, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Circle(4) = {4, 8, 5};
Line(5) = {5, 6}; Line(6) = {6, 7}; Line(7) = {7, 1};
Curve Loop(1) = {1:7};
Plane Surface(1) = {1};

If (section)
  Physical Curve("cuts") = {1};
  Physical Curve("collar") = {2};
  Physical Curve("neck") = {3, 4, 5};
  Physical Curve("end") = {6};
  Physical Surface("steel") = {1};
Else
  turned[] = Extrude {{0, 1, 0}, {0, 0, 0}, -Pi/2} { Surface{1}; };
  Physical Surface("cuts") = {1, turned[0], turned[2]};
  Physical Surface("collar") = {turned[3]};
  Physical Surface("neck") = {turned[4], turned[5], turned[6]};
  Physical Surface("end") = {turned[7]};
  Physical Volume("steel") = {turned[1]};
  e = 1e-5;
  MeshSize{Point{:}} = coarse;
  MeshSize{Point In BoundingBox{-e, -e, -e, 1, e, 1}} = 2*fine;
  MeshSize{Point In BoundingBox{-e, -e, -e, thin + fillet + e, fillet + e, thin + fillet + e}} = fine;
EndIf
