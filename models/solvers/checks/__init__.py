"""What a run checks with either solver: the time step, the mesh, and buckling."""
