"""What a shop, a chromosome, a cost and a schedule are. Nothing here is compiled."""
