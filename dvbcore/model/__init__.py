"""Values that the rest of the package passes round: frozen, and checked when made."""
