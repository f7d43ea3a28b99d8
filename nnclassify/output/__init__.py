"""What a model gives its user: predictions, plots and the model file."""
