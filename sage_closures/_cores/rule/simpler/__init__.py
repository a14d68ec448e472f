"""From a rule to a simpler one with the same count. The manual proves each step."""
