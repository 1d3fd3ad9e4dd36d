"""DynAdjust's files. `dna` and `dynaml` decode their syntax into `records`, which `entering` makes a survey of."""
