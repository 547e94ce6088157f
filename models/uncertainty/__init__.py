"""What is uncertain: variables, ground motion, damage, cable lengths, grades and bounds."""
