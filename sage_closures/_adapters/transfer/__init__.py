"""Transfer systems: a thin layer over the families of closure operators."""
