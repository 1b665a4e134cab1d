"""From heat flux to stress in slender elastic tubes: array functions with no I/O and no srlife.

A tube is a stack of sections. They are coupled only by the fluid (`flow`) and by the axial force
and bending moment (`loads`). docs/solver.md describes the model.
"""
