# Flow over the backward step: section 6.2 of Lee, Manteuffel and Westphal, with Re = 2 lambda.
# The flow reattaches where gradient_xy changes its sign along the bottom for the last time. What
# the velocity's integral across the channel lacks of 1 is the loss of mass.

set Dimension = 2

subsection Mesh
  set Geometry = backward step
end

subsection Equation
  set Name      = navier-stokes
  set Constants = Re={0|1|10|50|100}
  subsection Coefficients
    set Density = Re/2
  end
end

subsection Boundary conditions
  subsection no slip
    set Boundaries = wall, bottom
    set Prescribe  = velocity
  end
  subsection parabola
    set Boundaries = inflow
    set Prescribe  = velocity
    set Value      = 6*y*(1 - y); 0
  end
  subsection developed
    set Boundaries = outflow
    set Prescribe  = traction
  end
end

subsection Output
  subsection Samples
    subsection bottom
      set Boundaries = bottom
      set Points     = 2001
      set Variables  = gradient_xy
    end
    subsection upstream
      set Line      = -2, 0; -2, 1
      set Points    = 1001
      set Variables = velocity_x
    end
    subsection downstream
      set Line      = 2, -0.94; 2, 1
      set Points    = 1001
      set Variables = velocity_x
    end
  end
end
