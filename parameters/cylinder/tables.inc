# How the tables' drags are computed. The flow is smooth and the mesh is thin in its layers, so
# raising the order from 4 to 8 gains more than splitting cells.

include cylinder.inc

subsection Discretization
  set Order = 4
end

subsection Adaptivity
  set Refinement = p
  set Cycles     = 4
end
