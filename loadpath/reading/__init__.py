"""From files as people bring them to the clean form of a case."""
