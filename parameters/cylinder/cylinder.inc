# Viscoelastic flow past the confined cylinder: 9.3.1 of Keith's thesis. The cylinder's radius, the
# mean velocity and the total viscosity are 1. So the density is the Reynolds number, the relaxation
# time is the Weissenberg number, and the goal is the drag coefficient.

set Dimension = 2

subsection Mesh
  set Geometry = confined cylinder
end

subsection Equation
  set Name      = viscoelastic
  set Constants = Re=0, Wi=0.4, alpha=0
  subsection Coefficients
    set Density           = Re
    set Solvent viscosity = 0.59
    set Polymer viscosity = 0.41
    set Relaxation time   = Wi
    set Mobility          = alpha
  end
end

subsection Boundary conditions
  subsection poiseuille
    set Boundaries = inflow, outflow
    set Prescribe  = velocity
    set Value      = 1.5*(1 - y^2/4); 0
  end
  # (u . n) T of Poiseuille flow.
  subsection entering stress
    set Boundaries = inflow
    set Prescribe  = stress flux
    set Value      = -1.5*(1 - y^2/4) * 9/8*0.41*Wi*y^2; 1.5*(1 - y^2/4) * 3/4*0.41*y; 0
  end
  subsection no slip
    set Boundaries = wall, cylinder
    set Prescribe  = velocity
    set Value      = 0; 0
  end
  subsection no crossing
    set Boundaries = symmetry
    set Prescribe  = velocity
    set Value      = free; 0
  end
  subsection no shear
    set Boundaries = symmetry
    set Prescribe  = traction
    set Value      = 0; free
  end
  subsection no stress carried out
    set Boundaries = symmetry, wall, cylinder
    set Prescribe  = stress flux
    set Value      = 0; 0; 0
  end
end

# The normal points out of the fluid, and the mesh has half of the cylinder.
subsection Goal
  set Type       = boundary integral
  set Variable   = traction
  set Boundaries = cylinder
  set Weight     = -2; 0
end

# The curve gamma of Figure 9.26: along the axis and over the cylinder.
subsection Output
  subsection Samples
    subsection gamma
      set Boundaries = symmetry, cylinder
      set Points     = 401
      set Variables  = stress, traction_x
    end
  end
end
