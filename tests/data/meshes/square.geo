// The unit square, in triangles on the left and quadrilaterals on the right, with a tagged interface.
Point(1) = {0, 0, 0, 0.6}; Point(2) = {0.4, 0, 0, 0.6}; Point(3) = {1, 0, 0, 0.6};
Point(4) = {1, 1, 0, 0.6}; Point(5) = {0.6, 1, 0, 0.6}; Point(6) = {0, 1, 0, 0.6};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 5}; Line(5) = {5, 6};
Line(6) = {6, 1}; Line(7) = {2, 5};
Curve Loop(1) = {1, 7, 5, 6}; Plane Surface(1) = {1};
// Clockwise.
Curve Loop(2) = {7, -4, -3, -2}; Plane Surface(2) = {2};
Transfinite Curve{2, 3, 4, 7} = 3; Transfinite Surface{2}; Recombine Surface{2};
Physical Curve("xmin") = {6}; Physical Curve("xmax") = {3};
Physical Curve("ymin") = {1, 2}; Physical Curve("ymax") = {4, 5};
Physical Curve("côté 左") = {6}; Physical Curve("seam") = {7};
Physical Point("corner") = {1};
Physical Surface("left part") = {1}; Physical Surface("right part") = {2}; Physical Surface("whole") = {1, 2};
