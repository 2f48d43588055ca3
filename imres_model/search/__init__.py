"""How the optimum is found and proved."""
