"""`osadapter inspect`: what a script is, and a study to start from."""
