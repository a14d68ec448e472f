"""What is counted: elements with weights, and edges that chosen elements kill."""
