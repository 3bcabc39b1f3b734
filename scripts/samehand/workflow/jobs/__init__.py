"""The rules that compute. Each is a function of the run, the job's input in its folder, and its output."""
