"""`results.sqlite`: its layout, its migrations, and the ways in and out."""
