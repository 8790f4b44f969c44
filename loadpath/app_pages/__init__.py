"""The pages of the browser app. They lay out what the rest of the package computes."""
