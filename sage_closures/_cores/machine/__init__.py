"""What a count may use: its options, processors, memory and scratch folder."""
