"""The integer programme: proved optima and lower bounds."""
