// NAFEMS LE10: a quarter of a thick elliptic plate with an elliptic hole, in six hexahedra.
//   gmsh -3 -format msh41 le10.geo
Point(1) = {0, 0, -0.3};
Point(2) = {2, 0, -0.3};
Point(3) = {3.25, 0, -0.3};
Point(4) = {0, 2.75, -0.3};
Point(5) = {0, 1, -0.3};
Line(1) = {2, 3};
Ellipse(2) = {3, 1, 3, 4};
Line(3) = {4, 5};
Ellipse(4) = {5, 1, 2, 2};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};
Transfinite Curve{1, 3} = 3;
Transfinite Curve{2} = 4 Using Progression 1.4;
Transfinite Curve{4} = 4 Using Progression 0.5;
Transfinite Surface{1};
Recombine Surface{1};
plate[] = Extrude {0, 0, 0.6} { Surface{1}; Layers{1}; Recombine; };
Physical Surface("lower") = {1};
Physical Surface("upper") = {plate[0]};
Physical Surface("front") = {plate[2]};
Physical Surface("outer") = {plate[3]};
Physical Surface("left") = {plate[4]};
Physical Surface("inner") = {plate[5]};
Physical Volume("plate") = {plate[1]};
