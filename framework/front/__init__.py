"""The questions that trace a front, and the gateway that answers them."""
