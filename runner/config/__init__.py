"""From the command line and the YAML files to checked options: overrides, building, and their errors."""
