"""Pin-jointed trusses: model, analysis and sizing."""
