"""Pictures of an order and its isolated suborders."""
