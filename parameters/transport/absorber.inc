# Section 8 of Kalchev, Manteuffel and Muenzenmaier, "Mixed (LL*)^-1 and LL* least-squares finite
# element methods with application to linear hyperbolic problems". A beam of strength 1 crosses the
# unit square, in whose middle a square absorbs at the rate c. At c = 1e4 it casts a sharp shadow.

set Dimension = 2

subsection Mesh
  set Subdivisions = 8, 8
end

# Along a ray, u falls with the lengths that it has run inside and outside.
subsection Equation
  set Name           = transport
  set Constants      = c=1e4, bx=cos(3*pi/16), by=sin(3*pi/16)
  set Exact solution = exp(-1e-4*min(x/bx, y/by) - (c - 1e-4) * \
                       max(0, min((x - 0.25)/bx, (y - 0.25)/by) - max(0, (x - 0.75)/bx, (y - 0.75)/by)))
  subsection Coefficients
    set Advection = bx; by
    set Reaction  = if(max(abs(x - 0.5), abs(y - 0.5)) < 0.25, c, 1e-4)
  end
end

subsection Boundary conditions
  subsection beam
    set Boundaries = all
    set Prescribe  = u
    set Value      = 1
  end
end

subsection Discretization
  set Order = 1
end

subsection Adaptivity
  set Cycles = 4
end

subsection Solver
  set Tolerance = 1e-6
end

# Both lines cross the edges of the shadow, where the methods overshoot.
subsection Output
  subsection Samples
    subsection through
      set Line   = 0, 0.6; 1, 0.6
      set Points = 1001
    end
    subsection behind
      set Line   = 0.85, 0; 0.85, 1
      set Points = 1001
    end
  end
end
