"""What the rules do, in one module for each rule, which imports only what it needs.

Each has ``main(run, source, target)``: the rule's input in the run's folder, and the output to make.
"""
