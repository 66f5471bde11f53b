"""From bytes to a table: encoding, cells, layout, dates and numbers."""
