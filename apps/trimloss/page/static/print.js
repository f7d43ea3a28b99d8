// The run sheet opens in a tab of its own, in order to be printed.
addEventListener("load", () => print());
