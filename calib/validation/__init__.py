"""Cross-validation: folds, trials and scores."""
