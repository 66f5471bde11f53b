"""Whether the modelled flow has the droughts of the recorded one."""
