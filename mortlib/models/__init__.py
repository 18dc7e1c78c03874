"""The methods, each a few lines on top of ``maths``, and the result of a fit.

``topals`` and ``dspline`` each make a ``Model``, and ``estimate`` turns that and some
``Counts`` into a ``Solution``. ``verdict`` gives that a ``Status``, and a ``Fit`` shows
both to the user.
"""
