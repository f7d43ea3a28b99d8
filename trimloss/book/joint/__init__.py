"""One model of several jobs and the stock that they share, with goals that are met in turn."""
