# The unit square with u = 0 on its boundary, under uniform refinement: the setting of section 5 of
# Keith, Petrides, Fuentes and Demkowicz, "Discrete least-squares finite element methods".

set Dimension = 2

subsection Mesh
  set Subdivisions = 2, 2
end

subsection Equation
  set Constants      = k=pi
  set Source         = 2*k^2*sin(k*x)*sin(k*y)
  set Exact solution = sin(k*x)*sin(k*y); k*cos(k*x)*sin(k*y); k*sin(k*x)*cos(k*y)
end

subsection Boundary conditions
  subsection walls
    set Value = 0
  end
end

subsection Adaptivity
  set Cycles = 5
end
