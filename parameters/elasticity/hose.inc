# A quarter of a rubber hose in a thin steel sheath, in SI units, after Fuentes, Keith, Demkowicz and
# Le Tallec. The rubber is incompressible, which the ultraweak form can take. The steel has the primal
# form, which is cheaper. This is its section, in plane strain.

set Dimension = 2

subsection Mesh
  set Geometry = file
  set File     = ../../meshes/hose-section.msh
  subsection Surfaces
    subsection bore
      set Boundaries = bore
      set Equation   = x^2 + y^2 - 0.5^2
    end
    subsection bond
      set Boundaries = bond
      set Equation   = x^2 + y^2 - 0.99^2
    end
    subsection outside
      set Boundaries = outside
      set Equation   = x^2 + y^2 - 1
    end
  end
end

# Under the uniform pressure p, the two tubes press on each other with q.
subsection Equation
  set Name      = elasticity
  set Constants = p=1e6, E1=1e7, nu1=0.5, E2=2e11, nu2=0.285, a=0.5, b=0.99, c=1, \
                  soft=(1 + nu1)/E1/(b^2 - a^2), stiff=(1 + nu2)/E2/(c^2 - b^2), \
                  q=2*(1 - nu1)*p*a^2*soft/ \
                    (soft*((1 - 2*nu1)*b^2 + a^2) + stiff*((1 - 2*nu2)*b^2 + c^2))
  subsection Definitions
    set E    = if(in(steel), E2, E1)
    set nu   = if(in(steel), nu2, nu1)
    set rr   = x^2 + y^2
    set hoop = (y^2*stress_xx - 2*x*y*stress_xy + x^2*stress_yy)/rr
  end
  subsection Coefficients
    set Young modulus = E
    set Poisson ratio = nu
  end
end

subsection Boundary conditions
  subsection outside
    set Boundaries = outside
    set Prescribe  = traction
  end
  subsection x mirror
    set Boundaries = x mirror
    set Prescribe  = displacement
    set Value      = 0; free
  end
  subsection x mirror no shear
    set Boundaries = x mirror
    set Prescribe  = traction
    set Value      = free; 0
  end
  subsection y mirror
    set Boundaries = y mirror
    set Prescribe  = displacement
    set Value      = free; 0
  end
  subsection y mirror no shear
    set Boundaries = y mirror
    set Prescribe  = traction
    set Value      = 0; free
  end
end

subsection Discretization
  set Formulation = rubber: ultraweak; steel: primal
end
