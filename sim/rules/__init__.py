"""What a failure, repair, service or claim does.

Each rule is a plain function over the objects in `state`. The SimPy engine calls it as Python, and the
compiled engine compiles the same source. The engines only decide which event comes next.
"""
