"""What is analysed: structures, uncertain inputs, ground motion, file readers and solvers."""
