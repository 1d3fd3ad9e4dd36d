"""The command line: it joins the layers and does nothing else."""
