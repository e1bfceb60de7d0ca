// The geometry of pipe.ini, in millimetres: a steel pipe in insulation that has sagged by 15 mm.
//   gmsh -2 pipe.geo -o pipe.msh
SetFactory("OpenCASCADE");

Circle(1) = {0, 0, 0, 25};
Circle(2) = {0, 0, 0, 30};
Circle(3) = {0, -15, 0, 60};
Curve Loop(1) = {1};
Curve Loop(2) = {2};
Curve Loop(3) = {3};

// Both surfaces use circle 2, so their cells share its nodes.
Plane Surface(1) = {2, 1};
Plane Surface(2) = {3, 2};

Physical Surface("steel") = {1};
Physical Surface("insulation") = {2};
Physical Curve("bore") = {1};
Physical Curve("jacket") = {3};

Mesh.MeshSizeMax = 8;
Mesh.MeshSizeFromCurvature = 20;
Mesh.ElementOrder = 2;  // curved cells
