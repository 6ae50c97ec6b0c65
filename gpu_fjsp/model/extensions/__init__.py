"""What a shop may have beyond the paper: learning, transport, breaks, a clock and a past."""
