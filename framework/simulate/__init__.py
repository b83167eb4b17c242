"""What a plan does in a scenario: on test samples, in a backtest and on a rolling horizon."""
