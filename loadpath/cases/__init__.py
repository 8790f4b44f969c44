"""From the clean form of a case to its validated model."""
