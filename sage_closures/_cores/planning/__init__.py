"""What is found out about a rule before it is counted or estimated."""
