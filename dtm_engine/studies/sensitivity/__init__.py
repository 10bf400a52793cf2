"""How the optimum moves with the inputs, and what a better inspection is worth."""
