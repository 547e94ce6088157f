"""Cross-sections: their properties, their fibres and their names."""
