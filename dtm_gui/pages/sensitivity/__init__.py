"""How the optimum moves with the inputs. The ranges editor here also serves the Uncertainty page."""
