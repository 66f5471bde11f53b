"""From precipitation and temperature to river flow."""
