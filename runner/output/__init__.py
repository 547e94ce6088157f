"""What a run leaves: its folder, report, figures, MLflow record, files for CI, and the gate."""
