"""Free vibration of members, in any set of degrees of freedom that the frame solver takes."""
