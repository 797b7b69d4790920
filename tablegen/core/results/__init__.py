"""What all results share: how they show themselves, compare and pickle."""
