"""Where request files, answers and job records live."""
