"""From parts to systems: structures, their exact evaluation, and the uncertainty of the evidence behind them."""
