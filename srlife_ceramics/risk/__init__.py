"""Risk of rupture, -ln(reliability), from stress: plain array functions with no I/O."""
