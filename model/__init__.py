"""What both stages share: the compiled plant, structures, the algebra and the solver back ends."""
