"""Problems, the driver and the optimisers. Internal: knows no power and no steel."""
