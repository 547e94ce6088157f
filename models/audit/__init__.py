"""What a run checks by itself: the solver against OpenSees, the step and the mesh, and buckling."""
