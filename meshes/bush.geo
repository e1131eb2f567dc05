// A suspension bush: a steel sleeve in a ring of rubber. It is in metres, and its axis is y.
//   gmsh -3 -order 2 bush.geo
// With -2 -setnumber section 1, it is the section through the axis.
SetFactory("OpenCASCADE");
DefineConstant[section = 0];
bore = 0.007; sleeve = 0.011; housing = 0.022;
long = 0.018; short = 0.012; // half the lengths of the sleeve and of the rubber
e = 1e-5;

If (section)
  Rectangle(1) = {bore, -long, 0, sleeve - bore, 2*long};
  Rectangle(2) = {sleeve, -short, 0, housing - sleeve, 2*short};
  BooleanFragments{ Surface{1, 2}; Delete; }{}
  Physical Curve("housing") = Curve In BoundingBox{housing - e, -1, -1, 1, 1, 1};
  Physical Curve("end") = Curve In BoundingBox{-1, long - e, -1, 1, 1, 1};
  Physical Surface("steel") = {1};
  Physical Surface("rubber") = {2};
Else
  Cylinder(11) = {0, -long, 0, 0, 2*long, 0, sleeve};
  Cylinder(12) = {0, -long, 0, 0, 2*long, 0, bore};
  Cylinder(13) = {0, -short, 0, 0, 2*short, 0, housing};
  BooleanDifference(2) = { Volume{13}; Delete; }{ Volume{11}; };
  BooleanDifference(1) = { Volume{11}; Delete; }{ Volume{12}; Delete; };
  BooleanFragments{ Volume{1, 2}; Delete; }{}

  ends[] = Surface In BoundingBox{-1, long - e, -1, 1, 1, 1};
  ends[] += Surface In BoundingBox{-1, -1, -1, 1, e - long, 1};
  flanks[] = Surface In BoundingBox{-1, short - e, -1, 1, short + e, 1};
  flanks[] += Surface In BoundingBox{-1, -short - e, -1, 1, e - short, 1};
  hole[] = Surface In BoundingBox{-bore - e, -1, -bore - e, bore + e, 1, bore + e};
  bond[] = Surface In BoundingBox{-sleeve - e, -short - e, -1, sleeve + e, short + e, 1};
  bare[] = Abs(Boundary{ Volume{1}; });
  bare[] -= {ends[], hole[], bond[]};
  outer[] = Abs(Boundary{ Volume{2}; });
  outer[] -= {flanks[], bond[]};
  Physical Surface("housing") = {outer[]};
  Physical Surface("end") = {ends[0]};
  Physical Surface("bore") = {hole[]};
  Physical Surface("sleeve") = {bare[]};
  Physical Surface("bond") = {bond[]};
  Physical Volume("steel") = {1};
  Physical Volume("rubber") = {2};
EndIf
Mesh.MeshSizeMin = 0.007;
Mesh.MeshSizeMax = 0.007;
