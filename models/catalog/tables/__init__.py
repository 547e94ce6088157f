"""`model=tables`: a structure from the user's tables of nodes and members, and any structure as such tables."""
