"""How people write titles, units, dates and names in cells."""
