"""A backtest: deciding each row of a history from the rows before it, and scoring the plan."""
