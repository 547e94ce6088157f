"""One package a method. `methods.plugin` says what a method is."""

import models  # noqa: F401 (it makes the old paths of moved modules answer)
