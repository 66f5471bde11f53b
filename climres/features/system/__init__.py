"""How well a river system serves its demands, and how it fails."""
