"""From a decoded Job to a Survey, by steps that all formats share. survey.py has their order."""
