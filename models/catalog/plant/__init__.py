"""Single-storey industrial buildings, as tables of inspected members."""
