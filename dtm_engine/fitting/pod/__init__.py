"""From a hit/miss trial to a probability of detection (POD) curve, and on to a component's miss curve."""
