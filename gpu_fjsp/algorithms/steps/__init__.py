"""The steps that several algorithms share."""
