"""Mechanics of frames that every solver shares: the mesh, linear buckling, member stresses."""
