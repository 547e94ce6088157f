"""One package a method. `methods.plugin` says what a method is."""
