"""The methods, each a few lines on top of ``maths``, and the result of a fit.

``topals`` and ``dspline`` each make a ``Model``, and ``estimate`` turns that and some
``Counts`` into a ``Fit``, on which ``verdict`` passes judgement.
"""
