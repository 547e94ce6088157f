"""What is analysed: domes, cable roofs, the beam, the plant, tables, scripts and formulas."""
