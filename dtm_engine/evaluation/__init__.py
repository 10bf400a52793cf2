"""What a given policy costs and how often it fails."""
