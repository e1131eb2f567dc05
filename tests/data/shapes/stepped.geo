SetFactory("OpenCASCADE");
Cylinder(1)={0,0,0,0,0,1,1};Cylinder(2)={0,0,1,0,0,1.5,0.6};BooleanUnion(3)={Volume{1};Delete;}{Volume{2};Delete;};c[]=Curve In BoundingBox{-.7,-.7,.9,.7,.7,1.1};Fillet{3}{c[]}{0.15}
Physical Volume(1)=Volume{:};
